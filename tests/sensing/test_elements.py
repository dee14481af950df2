# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.sensing.orbit import Orbit
from gnuradio.kaisac.settings import make_settings

from support.generators import pair
from support.orbits import SITE, START_UTC_S, elements
from support.runs import DATA
from support.signals import process, tracked

LOW = {
    "OBJECT_NAME": "LOW ONE",
    "NORAD_CAT_ID": 800_000_123,
    "EPOCH": "2025-06-22T00:00:00",
    "MEAN_MOTION": 15.1,
    "ECCENTRICITY": 0.0002,
    "INCLINATION": 53,
    "RA_OF_ASC_NODE": 180,
    "ARG_OF_PERICENTER": 0,
    "MEAN_ANOMALY": 0,
    "BSTAR": 0,
}
OTHER = LOW | {"OBJECT_NAME": "OTHER", "NORAD_CAT_ID": 5, "INCLINATION": 20}


def as_xml(fields):
    tags = [f"<{key}>{value}</{key}>" for key, value in fields.items()]
    data = f"<meanElements>{''.join(tags[2:9])}</meanElements><tleParameters>{tags[1]}{tags[9]}"
    return f"<segment><metadata>{tags[0]}</metadata><data>{data}</tleParameters></data></segment>"


def as_csv(delimiter):
    return "\n".join(delimiter.join(map(str, row)) for row in (LOW, OTHER.values(), LOW.values()))


TEXTS = {
    "json": json.dumps([OTHER, LOW]),
    "csv": as_csv(","),
    "spreadsheet": as_csv(";").replace(".", ",").lower(),
    "xml": f'<?xml version="1.0" encoding="UTF-8"?><ndm>{as_xml(OTHER)}{as_xml(LOW)}</ndm>',
}


def range_m(path, text=None, satellite="", utc_s=START_UTC_S):
    if text:
        path.write_text(text, "utf-16")
    orbit = Orbit(make_settings({"tle": path, "site": SITE, "satellite": satellite}))
    return orbit.look(utc_s, np.arange(0, 6000, 60.0))[1]


@pytest.mark.parametrize("name", TEXTS)
def test_an_omm_gives_the_orbit_of_its_two_lines(name, tmp_path):
    expected_m = range_m(tmp_path / "tle", "\n".join(elements(90001, 53, 180, 15.1)))
    for satellite in ("low", "800000123"):
        np.testing.assert_allclose(
            range_m(tmp_path / "omm", TEXTS[name], satellite), expected_m, atol=1
        )


@pytest.mark.parametrize("satellite", ["180123", "J0123", "j0123"])
def test_alpha_5_lines_are_picked_by_number(satellite, tmp_path):
    wanted = elements("J0123", 53, 180, 15.1)
    text = "\n".join([*elements("A0123", 20, 180, 15.1), *wanted])
    expected_m = range_m(tmp_path / "one", "\n".join(wanted))
    np.testing.assert_array_equal(range_m(tmp_path / "two", text, satellite), expected_m)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TEXTS["json"][:-9], "cut short"),
        (TEXTS["xml"][:-9], "cut short"),
        (json.dumps(LOW | {"INCLINATION": "steep"}), "is not a number"),
        (json.dumps({k: v for k, v in LOW.items() if k != "BSTAR"}), "BSTAR is missing"),
        (json.dumps(LOW | {"MEAN_ELEMENT_THEORY": "SGP4-XP"}), "not SGP4"),
    ],
    ids=range(5),
)
def test_a_bad_omm_is_refused(text, cause, tmp_path):
    with pytest.raises(kaisac.InputError, match=cause):
        range_m(tmp_path / "omm", text)


@pytest.mark.shared
@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_the_shared_omm(suffix, tmp_path):
    found_m = range_m(DATA / "logs" / f"orbit_omm.{suffix}", satellite="100123")
    np.testing.assert_allclose(found_m, range_m(tmp_path / "tle", "\n".join(pair.TLE)), atol=1)


def orbit_of(folder, fields):
    (folder / "omm.json").write_text(json.dumps([fields]))
    return Orbit(make_settings({"tle": folder / "omm.json", "site": SITE}))


@pytest.mark.parametrize("empty", ["", " ", None, "NaN"])
@pytest.mark.parametrize("key", ["INCLINATION", "MEAN_ANOMALY", "BSTAR"])
def test_an_empty_field_is_not_taken_for_zero(tmp_path, key, empty):
    with pytest.raises(kaisac.InputError, match=key):
        orbit_of(tmp_path, LOW | {key: empty})


@pytest.mark.parametrize("days", [30, 300, 3000])
@pytest.mark.parametrize(
    "fields", [{"MEAN_MOTION": 16.3, "BSTAR": 0.002}, {"DECAY_DATE": "2025-07-01"}]
)
def test_a_satellite_that_has_come_down_is_named(tmp_path, fields, days):
    with pytest.raises(kaisac.InputError, match=r"LOW ONE.* decayed"):
        orbit_of(tmp_path, LOW | fields).look(START_UTC_S + 86400 * days, np.zeros(1))


def test_new_elements_raise_no_alarm_in_a_pass_and_hold_in_the_next(tmp_path):
    time_s = np.arange(0, 500, 0.1)
    utc_s, late = START_UTC_S - 250 + time_s, LOW | {"MEAN_ANOMALY": 358.5}
    truth_deg = orbit_of(tmp_path, LOW).look(0, utc_s)[0]
    epochs = tracked(time_s, 20, elevation_deg=truth_deg)
    epochs["utc_s"], epochs["elevation_deg"] = utc_s, np.nan
    orbit = orbit_of(tmp_path, LOW)
    orbit.process(epochs[:3500])
    newer = orbit_of(tmp_path, late)
    orbit.refresh(utc_s[3500])
    orbit.process(epochs[3500:])
    assert np.abs(np.diff(epochs["elevation_deg"] - truth_deg)).max() < 1e-3
    assert not process(epochs, vtec0_tecu=20)["alarm"].any()
    epochs["utc_s"] += 3000
    orbit.process(epochs)
    np.testing.assert_allclose(epochs["elevation_deg"], newer.look(0, epochs["utc_s"])[0])
