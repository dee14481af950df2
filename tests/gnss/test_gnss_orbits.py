# SPDX-License-Identifier: GPL-3.0-or-later
"""Elevations from SP3 and RINEX 4 files, and GNSS files in folders and archives."""

import gzip
import zipfile
from datetime import datetime, timezone

import numpy as np
import pytest
from gnuradio.kaisac.gnss.navigation import Orbits
from gnuradio.kaisac.gnss.rinex import Observations
from gnuradio.kaisac.gnss.rows import GPS_ORIGIN_S, WEEK_S
from gnuradio.kaisac.gnss.ubx import UbxDecoder
from pyubx2 import GET, UBXMessage

from support.receivers import NOON_S, rinex, sky
from support.runs import read_columns, refusal, succeed

RADIUS_M, EQUATOR_M, EARTH_RAD_S = 26_560e3, 6_378_137.0, 7.2921151467e-5
ORBIT_RAD_S = np.sqrt(3.986005e14 / RADIUS_M**3)
SINCE_NOON_S = np.arange(0, 7200, 97.0)


def longitude_rad(since_noon_s):
    """The satellite circles over the equator, and is over longitude 0 at noon."""
    return (ORBIT_RAD_S - EARTH_RAD_S) * since_noon_s


def elevation_deg(since_noon_s):
    """As seen from the equator at longitude 0."""
    angle = longitude_rad(since_noon_s)
    return np.degrees(np.arctan2(np.cos(angle) - EQUATOR_M / RADIUS_M, np.abs(np.sin(angle))))


def calendar_text(since_noon_s):
    return f"{datetime.fromtimestamp(NOON_S + since_noon_s, timezone.utc):%Y %m %d %H %M %S}"


def sp3(names=("G01",), last_s=6300, missing_s=()):
    lines = ["#dP2024  3 20 10  0  0.00000000      96 ORBIT IGS20 FIT  ANY", "## 2306 295200.0"]
    for since_s in range(-7200, last_s + 1, 900):
        place_km = RADIUS_M / 1e3 * np.exp(1j * longitude_rad(since_s)) * (since_s not in missing_s)
        lines.append(f"*  {calendar_text(since_s)}.00000000")
        lines += [
            f"P{n}{place_km.real:14.6f}{place_km.imag:14.6f}{0:14.6f}{1:14.6f}" for n in names
        ]
    return "\n".join([*lines, "EOF", ""])


def navigation(kind):
    toe_s = (NOON_S - GPS_ORIGIN_S) % WEEK_S
    # The node is given at the start of the week. In CNAV, toe's place holds an earlier time.
    node_rad = (EARTH_RAD_S * toe_s + np.pi) % (2 * np.pi) - np.pi
    in_toes_place = toe_s if kind == "LNAV" else toe_s - 80_000
    rows = [[0] * 4, [0, 0, 0, RADIUS_M**0.5], [in_toes_place, 0, node_rad, 0], *[[0] * 4] * 4]
    lines = [
        f"{'     4.00           NAVIGATION DATA     M':60}RINEX VERSION / TYPE",
        f"{'':60}END OF HEADER",
        f"> EPH G01 {kind}",
        f"G01 {calendar_text(0)}" + f"{0:19.12e}" * 3,
        *("    " + "".join(f"{number:19.12e}" for number in row) for row in rows),
    ]
    return "\n".join([*lines, ""])


@pytest.mark.parametrize("kind", ["LNAV", "CNAV", "CNV2"])
def test_each_kind_of_rinex_4_record_gives_the_elevation(kind, tmp_path):
    (path := tmp_path / "orbits.rnx").write_text(navigation(kind))
    found_deg = Orbits([path]).look_deg("G01", NOON_S + SINCE_NOON_S, (0, 0, 0))[0]
    assert found_deg == pytest.approx(elevation_deg(SINCE_NOON_S), abs=0.01)


@pytest.mark.parametrize("missing_s", [(), (900, 1800)])
def test_sp3_gives_the_elevation_up_to_a_step_beyond_its_end(missing_s, tmp_path):
    (path := tmp_path / "orbits.sp3").write_text(sp3(missing_s=missing_s))
    orbits = Orbits([], [path])
    found_deg = orbits.look_deg("G01", NOON_S + SINCE_NOON_S, (0, 0, 0))[0]
    assert found_deg == pytest.approx(elevation_deg(SINCE_NOON_S), abs=0.01)
    assert np.isnan(orbits.look_deg("G01", np.array([NOON_S + 20_000]), (0, 0, 0))).all()


@pytest.mark.parametrize("is_archive", [False, True])
def test_a_folder_or_an_archive_gives_its_observations_and_orbits(is_archive, tmp_path, no_plots):
    time_s, _, tec_tecu = sky(span_s=600, count=4)
    files = {
        "first.rnx": rinex(time_s[:10], tec_tecu[:10]).encode(),
        "second.rnx.gz": gzip.compress(rinex(time_s[10:], tec_tecu[10:]).encode()),
        "orbits.sp3": sp3([f"G0{number}" for number in range(1, 5)]).encode(),
        "README.txt": b"These are one day's files.\n",
    }
    if is_archive:
        with zipfile.ZipFile(source := tmp_path / "day.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(f"../day/{name}", data)
    else:
        (source := tmp_path / "day").mkdir()
        for name, data in files.items():
            (source / name).write_bytes(data)
    run = succeed("run", source, "--site", 0, 0, 0, out=tmp_path / "out")
    paths = read_columns(run.folder / "satellites.csv")
    assert paths["elevation_deg"] == pytest.approx(elevation_deg(time_s).repeat(4), abs=0.01)
    assert not run.warnings & {"no_orbits", "skipped_file"}
    assert {path.name for path in tmp_path.iterdir()} == {source.name, "out"}


def test_an_archive_or_a_file_that_unpacks_to_too_much_is_refused(tmp_path):
    time_s, _, tec_tecu = sky(span_s=600)
    data = rinex(time_s, tec_tecu).encode() + b"\n" * 10_000_000
    with zipfile.ZipFile(tmp_path / "day.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("day.rnx", data)
    (tmp_path / "day.rnx.gz").write_bytes(gzip.compress(data))
    for name in ("day.zip", "day.rnx.gz"):
        assert "200 times its size" in refusal("run", tmp_path / name, out=tmp_path / "out")


@pytest.mark.parametrize("count", [7, 9])
def test_an_epoch_whose_count_of_satellites_is_wrong_is_read(count, tmp_path):
    time_s, _, tec_tecu = sky(span_s=600)
    text = rinex(time_s, tec_tecu).replace("  0  8\n", f"  0  {count}\n", 5)
    (path := tmp_path / "site.rnx").write_text(text)
    assert [len(row.readings) for row in Observations(path).rows()] == [8] * 20


def test_qzss_l1cb_gives_a_pair():
    fields = {"week": 2306, "rcvTow": 1000.0, "numMeas": 2}
    for k, signal in enumerate((12, 5), 1):
        one = {"gnssId": 5, "svId": 4, "sigId": signal, "cpMes": 1e8, "cpValid": 1, "locktime": 500}
        fields |= {f"{name}_{k:02d}": value for name, value in one.items()}
    [row] = UbxDecoder("log").add(UBXMessage("RXM", "RXM-RAWX", GET, **fields).serialize())
    assert row.readings["J04"].signals == "1E 2L"
