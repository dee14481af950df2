# SPDX-License-Identifier: GPL-3.0-or-later
"""What was stored with a release opens whole, and what was written against it still runs.

Each folder of releases/ was written by that release, and must never be changed.
"""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.equipment.description import read_description
from gnuradio.kaisac.propagation.seconds import read_seconds
from gnuradio.kaisac.results.record import read_lines
from gnuradio.kaisac.sensing.calibration import load_calibration
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.settings_file import read_settings
from gnuradio.kaisac.station.memory import Memory

from support.grc import first_command, grcc
from support.runs import ROOT, Outcome, succeed
from support.signals import Collector
from support.surface import surface

RELEASES = sorted((ROOT / "tests" / "releases").iterdir())
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def test_no_public_name_has_gone(release):
    assert set((release / "surface.txt").read_text().splitlines()) - set(surface()) == set()


def test_its_settings_open_with_the_same_values(release):
    stored = json.loads((release / "results" / "summary.json").read_text())["settings"]
    now = make_settings(read_settings(release / "settings.toml")).values()
    assert {name: json.loads(json.dumps(now[name])) for name in stored} == stored


def test_its_calibration_opens_whole(release):
    path = release / "calibration.json"
    calibration = load_calibration(make_settings({"calibration": path}))
    assert json.loads(calibration.text()) == json.loads(path.read_text())


@pytest.mark.parametrize("inputs", [["results/epochs.csv"], ["tone1", "tone2"]])
def test_its_results_and_its_recording_run_again(release, inputs, tmp_path):
    stored = Outcome(0, "", "", release / "results").epochs
    words = [release / name for name in inputs]
    again = succeed("run", *words, "--config", release / "settings.toml", out=tmp_path).epochs
    assert again["time_utc"].tolist() == stored["time_utc"].tolist()
    assert again["mcs"][-1] == stored["mcs"][-1]
    for name in ("time_s", "locked_1", "phase_1_rad", "phase_2_rad", "freq_1_hz", "dstec_tecu"):
        np.testing.assert_allclose(again[name], stored[name], atol=0.01, err_msg=name)


def test_its_program_runs_and_its_epoch_records_read_the_same(release, tmp_path):
    words = [sys.executable, release / "program.py", tmp_path / "now.bin"]
    printed = subprocess.run(words, check=True, capture_output=True, text=True).stdout
    assert printed == (release / "program.txt").read_text()
    stored, now = (np.fromfile(path, kaisac.EPOCH) for path in (release / "epochs.bin", words[-1]))
    for name in ("time_s", "utc_s", "tone_2_hz", "locked_2", "phase_2_rad", "mapping"):
        np.testing.assert_allclose(now[name], stored[name], atol=0.01, rtol=0, err_msg=name)


def test_its_epoch_records_feed_the_blocks(release):
    top, sink, link = gr.top_block(), Collector(), {"ladder": "dvbs2", "esn0_db": 12}
    source = blocks.file_source(kaisac.EPOCH.itemsize, str(release / "epochs.bin"))
    top.connect(source, kaisac.risk_estimator(**link), kaisac.mcs_controller(**link), sink)
    top.run()
    stored = np.fromfile(release / "epochs.bin", kaisac.EPOCH)
    ours = sink.epochs()
    np.testing.assert_allclose(ours["fade_db"], stored["fade_db"], atol=0.15)
    np.testing.assert_allclose(ours["link_esn0_db"][-10:], 12, atol=0.15)  # no 0 is a report
    # Six seconds are too few to be sure of the last 0.4 dB.
    assert stored["rung"][-1] - ours["rung"][-1] in (0, 1)


def test_its_stations_state_is_recalled(release):
    if not (folder := release / "station").exists():
        pytest.skip("its stations kept no state")
    memory = Memory(make_settings(read_settings(folder / "station.toml")))
    assert memory.recall(folder) == []
    assert memory.learned.clear_sky_dbhz[0][0] == pytest.approx([52, 52], abs=0.1)


def test_its_stations_days_are_reported(release, tmp_path):
    if not (stored := release / "months.csv").exists():
        pytest.skip("no months were stored with it")
    again = succeed("report", release / "station", out=tmp_path).folder / "months.csv"
    tables = (csv.DictReader(path.read_text().splitlines()) for path in (stored, again))
    for then, now in zip(*tables, strict=True):
        assert {name: now[name] for name in then} == then


def test_its_stations_seconds_and_log_are_read_whole(release):
    if not (days := list(release.glob("station/*/seconds.bin"))):
        pytest.skip("its stations kept neither")
    [seconds] = read_seconds(days[0])
    assert seconds.tobytes() == days[0].read_bytes()
    assert np.diff(seconds["utc_s"][1:-1]) == pytest.approx(1, abs=1e-3)
    log = days[0].with_name("log.jsonl")
    assert len(read_lines(log)) == len(log.read_text().splitlines())


def test_its_equipment_file_opens(release):
    if not (path := release / "equipment.toml").exists():
        pytest.skip("it had no equipment files")
    modem, transmitter = (read_description(path, one, True, "") for one in ("modem", "transmitter"))
    assert (modem.every_s, len(transmitter.rungs)) == (0.25, 4)


def test_its_flowgraph_compiles_and_runs(release, pair, pair_run, tmp_path):
    done = grcc(release / "recorded_files.grc", tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    words = ("--tone1", pair[0], "--tone2", pair[1])
    time_s, _ = first_command(tmp_path / "recorded_files.py", "step_down", *words)
    assert time_s == pytest.approx(pair_run.steps_down_s[0])
