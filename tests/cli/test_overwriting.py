# SPDX-License-Identifier: GPL-3.0-or-later
"""No command changes a file that it did not write, or loses earlier results when it fails."""

import importlib
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio.kaisac.own_files import RECORD
from gnuradio.kaisac.station.days import drop_cut_lines
from gnuradio.kaisac.study.result_table import ResultTable
from hypothesis import example, given, settings
from hypothesis import strategies as st

from support.air import Air, stock_frames
from support.orbits import SITE, tle_text
from support.receivers import rinex, sky
from support.runs import ROOT, kaisac, refusal, succeed
from support.signals import epoch_times, tracked, write_log
from support.xrays import flux_w_m2, write_json

RELEASES = ROOT / "tests" / "releases"
RATES = ("--symbol-rate", "250k", "--sample-rate", "500k", "--format", "cf32")
# For each command: its words, and the function that it calls when most of its results are written.
COMMANDS = {
    "run": (("run", "{}/log.csv"), "cli.run.write_run_page"),
    "gnss": (("run", "{}/site.rnx"), "cli.run.write_run_page"),
    "receive": (("receive", "{}/air.cf32", *RATES), "cli.receive.write_page"),
    "simulate": (("simulate", "--duration", "2"), "api.simulation.Simulation._truths"),
    "demo": (("demo",), "cli.run.write_run_page"),
    "link": (("link", "--mcs", "QPSK 1/2", "--duration", "3"), "cli.link.write_run_page"),
    "replay": (("replay", "{}/flux.json", "--set", "epoch_s=1"), "cli.replay.write_page"),
    "study": (("study", "--only", "rain"), "cli.study.write_page"),
    "report": (("report", str(RELEASES / "1.2" / "station")), "cli.report.months_page"),
    "calibrate": (("calibrate", "{}/quiet.csv"), "cli.calibrate.replace_text"),
}
OF_THE_USER = b"time,what the user measured\n1,2\n"


def contents(folder):
    """The cache of `kaisac report` only ever grows, and is left out."""
    paths = (path for path in folder.rglob("*") if "old_days" not in path.parts)
    return {
        str(path.relative_to(folder)): path.readlink() if path.is_symlink() else path.read_bytes()
        for path in paths
        if path.is_symlink() or path.is_file()
    }


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    write_log(folder / "log.csv", tracked(epoch_times(5), 12), ("time_s", "cn0_1_dbhz"))
    write_log(folder / "quiet.csv", tracked(epoch_times(3600, 1.0), 0))
    time_s, _, tec_tecu = sky(span_s=600)
    (folder / "site.rnx").write_text(rinex(time_s, tec_tecu))
    time_s = np.arange(0, 4 * 3600, 60.0)
    write_json(folder / "flux.json", time_s, flux_w_m2(time_s))
    samples = Air(drift_hz_s=0).carry(stock_frames("QPSK 1/2"), 20, np.random.default_rng(1))
    np.concatenate(list(samples)).tofile(folder / "air.cf32")
    return folder


@pytest.fixture(scope="module")
def quick():
    """The plots, and the trials whose figures are not looked at here, would take minutes."""
    module = importlib.import_module

    def once(name, function):
        found, work = [], getattr(module(f"gnuradio.kaisac.{name}"), function)

        def remembered(*arguments):
            found[:] = found or [work(*arguments)]
            return found[0]

        patch.setattr(f"gnuradio.kaisac.{name}.{function}", remembered)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gnuradio.kaisac.pages.figures.png_text", lambda _: "")
        table = ResultTable("Uplink power", "", [{"site": "any", "outage_percent": 0.0}])
        patch.setattr("gnuradio.kaisac.cli.study.uplink_study", lambda *_: table)
        make_settings = module("gnuradio.kaisac.settings").make_settings
        short = make_settings({"duration_s": 2, "rain_hours": 10, "epoch_s": 1})
        patch.setattr(
            "gnuradio.kaisac.cli.demo.make_settings", lambda _: short.changed(epoch_s=None)
        )
        patch.setattr("gnuradio.kaisac.cli.study.settings_from", lambda **_: short)
        once("cli.study", "rain_study")
        once("cli.replay", "tuned_acms")
        once("cli.replay", "replay_sections")
        yield


@pytest.fixture(scope="module")
def earlier(inputs, quick, tmp_path_factory):
    """A folder of results of each command."""
    folders = {}
    for command, (words, _) in COMMANDS.items():
        out = folders[command] = tmp_path_factory.mktemp(command)
        succeed(*(word.format(inputs) for word in words), out=out)
    return folders


@pytest.mark.parametrize("command", COMMANDS)
@settings(max_examples=12)
@given(
    before=st.sampled_from([None, "recorded", "unrecorded", "1.0", "1.1", "1.2"]),
    taken=st.just([]) | st.lists(st.integers(0, 99), max_size=3),
    as_link=st.booleans(),
    overwrite=st.sampled_from([True, True, False]),
    failure=st.sampled_from([None, OSError(28, "No space left"), KeyboardInterrupt()]),
)
@example(before="recorded", taken=[], as_link=False, overwrite=True, failure=KeyboardInterrupt())
@example(before="unrecorded", taken=[], as_link=False, overwrite=True, failure=None)
def test_no_file_is_lost(command, inputs, earlier, before, taken, as_link, overwrite, failure):
    words, late_step = COMMANDS[command]
    own_names = sorted(contents(earlier[command]))
    other_names = sorted({name for one in earlier.values() for name in contents(one)})
    with tempfile.TemporaryDirectory() as name, pytest.MonkeyPatch.context() as patch:
        out = Path(name)
        if before:
            source = earlier[command] if "recorded" in before else RELEASES / before / "results"
            shutil.copytree(source, out, dirs_exist_ok=True)
        if before == "unrecorded":
            (out / RECORD).unlink(missing_ok=True)
        shutil.copytree(inputs, out, dirs_exist_ok=True)
        names = {own_names[k % len(own_names)] for k in taken}
        names |= set(other_names) - set(own_names) - set(contents(out))
        for name in names:
            (out / name).unlink(missing_ok=True)
            (out / name).symlink_to("log.csv") if as_link else (out / name).write_bytes(OF_THE_USER)
        found = contents(out)

        def fail(*_):
            raise failure

        if failure:
            patch.setattr(f"gnuradio.kaisac.{late_step}", fail)
        flags = ["--overwrite"] if overwrite else []
        status = kaisac(*(word.format(out) for word in words), *flags, out=out).status
        left = contents(out)
    assert all(left.get(name) == found[name] for name in (*names, *contents(inputs)))
    if status:
        assert left == found
    else:
        assert not failure and left.keys() >= set(own_names)


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("recorded", [True, False])
def test_own_results_are_replaced_and_a_file_in_their_place_is_not(
    command, recorded, inputs, earlier, tmp_path
):
    words = [word.format(inputs) for word in COMMANDS[command][0]]
    shutil.copytree(earlier[command], out := tmp_path / "out")
    if not recorded:
        for later in (out / RECORD, *out.glob("figure_*")):  # Release 1.2 wrote none of these.
            later.unlink(missing_ok=True)
    for name in contents(out):
        (out / name).rename(tmp_path / "ours")
        (out / name).write_bytes(OF_THE_USER)
        assert "did not write it" in refusal(*words, "--overwrite", out=out), name
        (tmp_path / "ours").replace(out / name)
    assert "--overwrite" in refusal(*words, out=out)
    succeed(*words, "--overwrite", out=out)
    assert contents(out).keys() == contents(earlier[command]).keys()


@pytest.mark.parametrize("release", ["1.0", "1.1", "1.2"])
def test_a_releases_results_are_replaced(release, inputs, tmp_path, no_plots):
    shutil.copytree(RELEASES / release / "results", tmp_path, dirs_exist_ok=True)
    run = succeed("run", inputs / "log.csv", "--overwrite", out=tmp_path)
    assert run.summary["inputs"] == ["log.csv"]


def test_a_result_that_the_user_has_edited_is_kept(inputs, tmp_path, no_plots):
    succeed("run", inputs / "log.csv", out=tmp_path)
    with (tmp_path / "events.csv").open("a") as file:
        file.write("# hail at noon\n")
    assert "events.csv" in refusal("run", inputs / "log.csv", "--overwrite", out=tmp_path)


def test_a_recording_and_an_orbit_under_a_results_name_are_kept(inputs, tmp_path, no_plots):
    shutil.copy(inputs / "air.cf32", tmp_path / "data.bin")
    about = {"core:datatype": "cf32_le", "core:sample_rate": 5e5, "core:dataset": "data.bin"}
    (tmp_path / "cap.sigmf-meta").write_text(json.dumps({"global": about, "captures": []}))
    message = refusal("receive", tmp_path / "cap.sigmf-meta", *RATES[:2], out=tmp_path)
    assert "data.bin" in message and "--overwrite" not in message

    (orbit := tmp_path / "satellites.csv").write_text(tle_text())
    (tmp_path / "log.csv").write_text(
        "time_utc,cn0_dbhz\n2025-06-21T11:00:00Z,50\n2025-06-21T11:00:01Z,51\n"
    )
    words = ("--tle", orbit, "--satellite", "HIGH <b>ONE", "--site", *SITE, "--overwrite")
    succeed("run", tmp_path / "log.csv", *words, out=tmp_path)
    assert orbit.read_text() == tle_text()


def test_a_result_that_is_an_input_is_not_replaced(inputs, tmp_path, no_plots):
    succeed("run", inputs / "log.csv", out=tmp_path)
    assert "is an input" in refusal("run", tmp_path, "--overwrite", out=tmp_path)
    words = ("--duration", 3, "--rain", tmp_path / "epochs.csv", "--overwrite")
    assert "is an input" in refusal("link", *words, out=tmp_path)


def test_a_stations_day_is_not_replaced(inputs, tmp_path):
    shutil.copytree(RELEASES / "1.2" / "station" / "2026-03-20", tmp_path, dirs_exist_ok=True)
    assert "station's days" in refusal("run", inputs / "log.csv", "--overwrite", out=tmp_path)


def test_a_run_that_finds_nothing_is_kept_beside_the_earlier_results(inputs, tmp_path, no_plots):
    found = contents(succeed("run", inputs / "log.csv", out=tmp_path / "out").folder)
    (tmp_path / "none.csv").write_text("time_s,cn0_dbhz\n0,\n1,\n")
    run = kaisac("run", tmp_path / "none.csv", "--overwrite", out=tmp_path / "out")
    assert run.status == 1 and "unfinished" in run.out and "not replaced" in run.err
    assert contents(run.folder).items() > found.items()


def test_a_file_that_comes_during_a_run_is_kept_and_so_are_the_results(inputs, tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        patch.setattr(
            "gnuradio.kaisac.cli.run.write_run_page",
            lambda *_: Path("epochs.csv").write_bytes(OF_THE_USER),
        )
        assert "results are in unfinished" in refusal("run", inputs / "log.csv", out=".")
    assert (tmp_path / "epochs.csv").read_bytes() == OF_THE_USER
    assert (tmp_path / "unfinished" / "epochs.csv").is_file()


@pytest.mark.parametrize("out", [".", "2026-03-20"])
def test_results_among_the_logs_do_not_hide_them(out, tmp_path, no_plots):
    def write(day):
        rows = "".join(f"2026-03-{day}T00:00:{k:02d}Z,{50 + k % 3 / 10}\n" for k in range(20))
        (tmp_path / f"{day}.csv").write_text(f"time_utc,cn0_dbhz\n{rows}")

    write(10)
    succeed("run", tmp_path, out=tmp_path / out)
    write(11)
    assert succeed("run", tmp_path, "--overwrite", out=tmp_path / out).summary["epochs"] == 40


def test_a_folder_of_results_is_run_by_its_epochs(earlier, tmp_path, no_plots):
    for command in ("link", "demo"):
        shutil.copytree(earlier[command], folder := tmp_path / command)
        (folder / "notes.txt").write_text("It was a dry day.\n")
        assert "locked_1" in succeed("run", folder, out=folder / "again").summary["columns"]


def test_a_station_does_not_mend_a_users_folder_that_is_named_after_a_day(tmp_path):
    for name in ("epochs.csv", "log.jsonl"):
        (tmp_path / name).write_bytes(OF_THE_USER.rstrip())
    drop_cut_lines(tmp_path)
    assert set(contents(tmp_path).values()) == {OF_THE_USER.rstrip()}
