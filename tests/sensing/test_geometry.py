# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.blocks.ends import EpochSource
from gnuradio.kaisac.sensing.orbit import Orbit
from gnuradio.kaisac.settings import make_settings
from skyfield.api import EarthSatellite, load, wgs84

from support import theory
from support.orbits import LOW, SITE, START_UTC_S, tle_text
from support.reference import Scored
from support.runs import DATA, refusal, succeed
from support.signals import Collector, alarm_starts_s, epoch_times, flare_tecu, process, tracked


@pytest.fixture
def tle(tmp_path):
    path = tmp_path / "many.tle"
    path.write_text(tle_text())
    return path


def orbit(path, satellite):
    return Orbit(make_settings({"tle": path, "satellite": satellite, "site": SITE}))


def test_elevation_and_range_agree_with_skyfield(tle):
    after_s = np.arange(0, 20_000, 500.0)
    elevation_deg, range_m = orbit(tle, "low one").look(START_UTC_S, after_s)
    times = load.timescale().utc(2025, 6, 21, 0, 0, START_UTC_S % 86400 + after_s)
    altitude, _, distance = (EarthSatellite(*LOW) - wgs84.latlon(*SITE)).at(times).altaz()
    np.testing.assert_allclose(elevation_deg, altitude.degrees, atol=0.02)
    np.testing.assert_allclose(range_m, distance.m, atol=100)


@pytest.mark.parametrize(
    ("wanted", "name"), [("LOW ONE", "LOW ONE"), ("90002", "HIGH <b>ONE"), ("high", "HIGH <b>ONE")]
)
def test_a_satellite_is_picked_by_name_or_number(tle, wanted, name):
    assert orbit(tle, wanted).name == name


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [("", "holds several"), ("one", "holds several"), ("x", "no satellite 'x'")],
)
def test_an_unclear_choice_lists_the_satellites(tle, wanted, cause):
    with pytest.raises(kaisac.InputError, match=rf"{cause}.*LOW ONE \(90001\)"):
        orbit(tle, wanted)


def test_a_changed_line_is_refused(tle):
    tle.write_text(tle_text().replace("53.0000", "54.0000"))
    with pytest.raises(kaisac.InputError, match="line 3: the checksum"):
        orbit(tle, "low")


@pytest.mark.shared
def test_a_celestrak_file():
    assert orbit(DATA / "satellites.tle", "39215").name == "ALPHASAT"


def pass_elevation_deg(time_s):
    return np.degrees(np.arctan2(550, np.hypot(7 * (time_s - 150), 60)))


@pytest.mark.parametrize("vtec_tecu", [3, 12, 45])
def test_a_pass_is_quiet_whatever_the_background(vtec_tecu):
    time_s = epoch_times(300)
    epochs = process(tracked(time_s, float(vtec_tecu), elevation_deg=pass_elevation_deg(time_s)))
    assert not epochs["alarm"].any()
    assert (epochs["rung"][300:] == 1).all()
    assert np.nanmax(np.abs(epochs["dvtec_tecu"])) < 0.3


@pytest.mark.parametrize("vtec_tecu", [3, 45])
def test_a_flare_in_a_pass(vtec_tecu):
    time_s = epoch_times(300)
    truth_tecu = flare_tecu(time_s, 150)
    epochs = process(
        tracked(time_s, vtec_tecu + truth_tecu, elevation_deg=pass_elevation_deg(time_s))
    )
    assert [150 < start_s < 195 for start_s in alarm_starts_s(epochs)] == [True]
    assert (
        np.nanmean(np.abs(epochs["dvtec_tecu"] - truth_tecu) < 2 * epochs["dvtec_sigma_tecu"]) > 0.9
    )


def test_a_new_satellite_is_a_new_arc():
    time_s = epoch_times(600)
    epochs = tracked(
        time_s, np.where(time_s < 300, 10.0, 11.0), elevation_deg=pass_elevation_deg(time_s % 300)
    )
    epochs["satellite"] = time_s > 300
    np.testing.assert_array_equal(process(epochs)["arc"], time_s > 300)
    assert not epochs["alarm"].any()


def test_elevation_from_a_stream_and_from_a_message():
    epochs, elevation_deg = tracked(epoch_times(10), 0.0), np.linspace(30, 31, 100)
    top, sinks = gr.top_block(), [Collector(), Collector()]
    streamed, told = kaisac.gf_differencer(elevation_input=True), kaisac.gf_differencer()
    top.connect(EpochSource([epochs]), streamed, sinks[0])
    top.connect(blocks.vector_source_f(elevation_deg), (streamed, 1))
    top.connect(EpochSource([epochs]), told, sinks[1])
    for message in ({"elevation_deg": 75.0, "satellite": "B"}, "nonsense"):
        told._core._post(pmt.intern("elevation"), pmt.to_pmt(message))
    top.run()
    np.testing.assert_allclose(
        sinks[0].epochs()["mapping"], theory.mapping(elevation_deg), rtol=1e-6
    )
    np.testing.assert_allclose(sinks[1].epochs()["mapping"], theory.mapping(75))


def test_a_low_pass_from_samples_with_and_without_its_orbit(tle, tmp_path):
    geometry = ["--tle", tle, "--satellite", "low one", "--site", *SITE]
    succeed(
        "simulate",
        *geometry,
        "--duration",
        30,
        "--sample-rate",
        "400k",
        "--set",
        f"start_utc={START_UTC_S}",
        out=tmp_path,
    )
    pair = sorted(tmp_path.glob("*-meta"))
    scored = Scored.against(succeed("run", *pair, *geometry, out=tmp_path / "with"), tmp_path)
    assert np.ptp(scored.truth["freq_1_hz"]) > 100e3
    assert scored.noise_ratio() < 1.1
    assert scored.run.warnings == set()
    np.testing.assert_allclose(
        scored.run.epochs["elevation_deg"], scored.truth["elevation_deg"], atol=1e-3
    )
    assert succeed("run", *pair, out=tmp_path / "without").warnings == {"no_geometry"}


def test_old_elements_get_a_warning(tle, pair, tmp_path):
    run = succeed(
        "run", *pair, "--tle", tle, "--satellite", "high", "--site", *SITE, out=tmp_path / "out"
    )
    assert "old_elements" in run.warnings


def test_a_tle_needs_a_site(tle, pair, tmp_path):
    assert "tle needs site" in refusal("run", *pair, "--tle", tle, out=tmp_path / "out")


def test_an_orbit_waits_for_a_radios_clock_to_be_set_but_not_for_ever(tle):
    epochs = kaisac.blank_epochs(400)
    epochs["time_s"], epochs["epoch_s"] = epoch_times(40), 0.1
    with pytest.raises(kaisac.InputError, match="needs the signal's time in UTC"):
        orbit(tle, "low one").process(epochs)
    epochs["utc_s"][20:] = START_UTC_S + epochs["time_s"][20:]
    orbit(tle, "low one").process(epochs)
    assert np.isnan(epochs["elevation_deg"][:20]).all()
    elevation_deg, _ = orbit(tle, "low one").look(START_UTC_S, epochs["time_s"][20:])
    np.testing.assert_allclose(epochs["elevation_deg"][20:], elevation_deg, atol=1e-4)
