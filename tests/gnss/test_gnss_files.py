# SPDX-License-Identifier: GPL-3.0-or-later
"""RINEX and UBX files, whole and damaged."""

import gzip
import shutil
import subprocess

import hatanaka
import ncompress
import numpy as np
import pytest
from gnuradio.kaisac import InputError
from gnuradio.kaisac.gnss.rinex import Observations
from gnuradio.kaisac.gnss.rows import leap_seconds
from gnuradio.kaisac.gnss.ubx import UbxLog
from hypothesis import given, settings
from hypothesis import strategies as st

from support import receivers, theory
from support.gnss import utc_s
from support.receivers import NOON_S, files_of, read, rinex, sky
from support.runs import DATA, read_columns, refusal, succeed
from support.signals import flare_tecu

TIME_S, _, TEC_TECU = sky(span_s=600, count=14)
PACKINGS = {
    "plain": bytes,
    "gzip": gzip.compress,
    "compress": lambda data: ncompress.compress(data),
    "hatanaka": hatanaka.rnx2crx,
    "both": lambda data: gzip.compress(hatanaka.rnx2crx(data)),
    "windows": lambda data: data.replace(b"\n", b"\r\n"),
    "classic mac": lambda data: data.replace(b"\n", b"\r"),
    "notepad": lambda data: data.decode().encode("utf-8-sig"),
    "utf-16": lambda data: data.decode().encode("utf-16"),
    "hatanaka in notepad": lambda data: hatanaka.rnx2crx(data).decode().encode("utf-8-sig"),
}


def written(path, data):
    path.write_bytes(data.encode() if isinstance(data, str) else data)
    return path


@pytest.mark.parametrize("version", [2.11, 3.04, 4])
@pytest.mark.parametrize("packing", PACKINGS)
def test_each_form_gives_the_tec_and_a_cut_one_what_it_holds(tmp_path, version, packing):
    data = PACKINGS[packing](rinex(TIME_S, TEC_TECU, version).encode())
    _, tables, warnings = read([written(tmp_path / "whole", data)])
    assert "cut_file" not in warnings
    assert tables["G14"][0] == pytest.approx(NOON_S + TIME_S - 18, abs=1e-3)
    assert tables["G14"][1] == pytest.approx(TEC_TECU[:, 13] - TEC_TECU[0, 13], abs=0.005)

    _, part, warnings = read([written(tmp_path / "cut", data[: len(data) * 3 // 4 + 7])])
    assert "cut_file" in warnings
    assert 10 <= (count := part["G14"].shape[1]) < len(TIME_S)
    assert np.array_equal(part["G14"][1], tables["G14"][1, :count])


def test_gps_time_is_ahead_by_the_published_leap_seconds():
    dates = "1981-06-30", "1999-01-02", "2016-12-31", "2017-01-02"
    assert [leap_seconds(utc_s(f"{date}T00:00:00Z")) for date in dates] == [0, 13, 17, 18]


EDITS = st.tuples(
    st.floats(0, 1),
    st.integers(0, 90),
    st.binary(max_size=4) | st.sampled_from([b"\n", b">", b"nan", b"9e99", b"-", b"4", b" " * 16]),
)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.sampled_from([2.11, 3.04]), st.lists(EDITS, min_size=1, max_size=5))
def test_damage_gives_a_message_or_finite_tec(tmp_path_factory, version, edits):
    data = rinex(TIME_S[:5], TEC_TECU[:5, :5], version).encode()
    for share, removed, added in edits:
        at = int(share * len(data))
        data = data[:at] + added + data[at + removed :]
    path = written(tmp_path_factory.getbasetemp() / "fuzzed", data)
    try:
        epochs, tables, _ = read([path])
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert (np.diff(epochs["time_s"]) > 0).all()
        assert all(np.isfinite(table[:2]).all() for table in tables.values())


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_lost_line_or_a_wrong_year_costs_one_epoch_at_most(tmp_path, version):
    text = rinex(TIME_S, TEC_TECU, version).replace("24 03 20 12 03 30", "34 03 20 12 03 30")
    lines = text.splitlines(keepends=True)
    epochs, _, warnings = read([written(tmp_path / "day", "".join(lines[:40] + lines[41:]))])
    # From version 3, each line names its satellite, so the rest of its epoch can still be read.
    assert len(epochs) == len(TIME_S) - (2 if version < 3 else 1)
    assert "rows_dropped" in warnings


def test_files_in_any_order_give_the_usual_results_and_a_flare(tmp_path):
    time_s, elevation_deg, tec_tecu = sky()
    tec_tecu += flare_tecu(time_s, 3600)[:, None] * theory.mapping(elevation_deg)
    parts = {"b": np.s_[100:], "a": np.s_[:102]}
    paths = [written(tmp_path / name, rinex(time_s[k], tec_tecu[k])) for name, k in parts.items()]
    outcome = succeed("run", *paths, out=tmp_path / "out")
    assert [(one["kind"], one["start_s"]) for one in outcome.summary["alarms"]] == [("flare", 3630)]
    assert outcome.summary["settings"]["site"] == [45, 0, 0]
    assert any(3600 < at_s < 3700 for at_s in outcome.steps_down_s)
    assert "no_orbits" in outcome.warnings
    assert len(read_columns(outcome.folder / "satellites.csv")["tec_tecu"]) == tec_tecu.size
    assert "Each satellite" in (outcome.folder / "report.html").read_text()


def test_what_cannot_be_run_is_named(tmp_path):
    here = written(tmp_path / "here", text := rinex(TIME_S, TEC_TECU))
    there = written(tmp_path / "there", rinex(TIME_S, TEC_TECU, x_m=4.53e6))
    single = written(tmp_path / "single", text.replace("L2W", "C2W"))
    log = written(tmp_path / "log.csv", "time_s,level_db\n0,1\n1,2\n")
    for inputs, cause in (
        ([here, there], "two sites"),
        ([single], "two bands"),
        ([here, log], "X-ray"),
    ):
        assert cause in refusal("run", *inputs, out=tmp_path / "out")
    assert "no calibration" in refusal("calibrate", here, out=tmp_path / "out")


@pytest.mark.shared
@pytest.mark.parametrize("name", ["ankr", "qaq1", "asc1", "garl3020", "garl3050", "AJAC"])
def test_tec_and_elevation_agree_with_the_published_arcs(name):
    tec_tecu, elevation_deg = np.max(receivers.arc_errors(name), axis=0)
    assert tec_tecu < 0.01
    assert elevation_deg < 0.05


@pytest.mark.shared
def test_every_systems_orbits_are_above_the_horizon_when_it_is_heard():
    tables = receivers.measured("KMS3")[1]
    assert {name[0] for name in tables} == set("GECJ")
    assert all(-1 < table[2].min() < 90 for table in tables.values())
    # BeiDou's C05 stands at 58.75 degrees east, which is 14.8 degrees up from Copenhagen.
    assert tables["C05"][2] == pytest.approx(14.8, abs=2)


@pytest.mark.shared
@pytest.mark.skipif(not shutil.which("convbin"), reason="RTKLIB is not installed")
def test_ubx_phases_agree_with_rtklib(tmp_path):
    log, converted = written(tmp_path / "log.ubx", receivers.ubx_log()), tmp_path / "log.obs"
    subprocess.run(
        ["convbin", "-v", "3.04", "-f", "3", "-o", converted, log], check=True, capture_output=True
    )
    theirs, ours = (
        {
            (round(row.gps_s), name): one.tec_tecu
            for row in file.rows()
            for name, one in row.readings.items()
        }
        for file in (Observations(converted), UbxLog(log))
    )
    assert len(both := theirs.keys() & ours.keys()) > 0.99 * len(theirs) > 1000
    assert max(abs(theirs[key] - ours[key]) for key in both) < 0.003  # RINEX's last digit


@pytest.mark.shared
def test_the_report_shows_the_sky_and_the_x_rays(tmp_path):
    xrays = DATA / "goes" / "20130227_Gp_xr_5m.txt"
    outcome = succeed("run", xrays, *files_of("KMS3"), out=tmp_path)
    assert "Sky plot" in (tmp_path / "report.html").read_text()
    assert "no_orbits" not in outcome.warnings


@pytest.mark.shared
@pytest.mark.parametrize(("name", "satellite"), [("GRAS", "G25"), ("F9T", "G10")])
def test_one_arc_with_no_elevation_warns_and_never_alarms(tmp_path, no_plots, name, satellite):
    time_s, tec_tecu, _ = receivers.measured(name)[1][satellite]
    time_s -= time_s[0]
    range_m = 2.5e7 + 700 * time_s + 0.005 * time_s**2  # as near the horizon
    phases_rad = [theory.phase_rad(hz, tec_tecu, range_m) for hz in receivers.GPS_HZ]
    header = {"header": "time_s,phase_1_rad,phase_2_rad", "comments": ""}
    np.savetxt(
        log := tmp_path / "arc.csv", np.column_stack([time_s, *phases_rad]), "%.5f", ",", **header
    )
    outcome = succeed("run", log, "--tones", *receivers.GPS_HZ, out=tmp_path / "out")
    assert "no_geometry" in outcome.warnings
    assert not outcome.alarms_s
