# SPDX-License-Identifier: GPL-3.0-or-later
"""A station over time: its state, its passes, its recordings and its supervisor."""

import json
import os
import resource
import signal
import socket
import subprocess
import threading
import time
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.kaisac import LinkAdvisor, blank_epochs
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.control.risk import Learned
from gnuradio.kaisac.problems import Notice
from gnuradio.kaisac.results import run_folder
from gnuradio.kaisac.results.tables import EPOCHS_HEADER
from gnuradio.kaisac.sensing.orbit import Orbit
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.settings_file import read_settings
from gnuradio.kaisac.station import archive as archive_module
from gnuradio.kaisac.station.archive import Archive
from gnuradio.kaisac.station.days import DayFolders, day_folders, drop_cut_lines, latest_first
from gnuradio.kaisac.station.disk import DiskWorker
from gnuradio.kaisac.station.disk_limit import DESCRIPTION, DiskLimit, description_of
from gnuradio.kaisac.station.memory import Memory, save_state
from gnuradio.kaisac.text.cells import parse_utc_s

from support.orbits import SITE, START_UTC_S, elements, tle_text
from support.radio import KAISAC, SOAPY, live, run_for, simulated_file, station_file
from support.runs import ROOT, Outcome, read_columns, refusal, succeed

DVBS2 = {"ladder": "dvbs2", "esn0_db": 15, "tones_hz": [19.7e9]}


CLEAR = Learned(np.full((2, 2, 2), 52.0).tolist(), 1, 0)


def last_day(folder):
    return Outcome(0, "", "", day_folders(folder / "out")[-1])


def test_after_a_kill_a_start_in_rain_knows_the_clear_sky_and_the_spur(radio, tmp_path):
    def config(tricks):
        return station_file(
            tmp_path, f"{SOAPY},speed=20,spur_hz=-5000,{tricks}", driver="soapy", **DVBS2
        )

    with live(radio, config("fade_db=0")) as running:
        running.hear(lambda message: message["type"] == "status" and (message["time_s"] or 0) > 50)
        running.end(signal.SIGKILL)
    run_for(radio, config("fade_db=17"), 20)  # the spur is now the stronger
    again = last_day(tmp_path)
    assert np.nanmedian(again.epochs["fade_db"]) == pytest.approx(17, abs=0.5)
    assert {command["mcs"] for command in again.commands} == {"QPSK 1/4"}


def link_db(chain, cn0_dbhz, report=None):
    epochs = blank_epochs(900)
    epochs["time_s"], epochs["epoch_s"] = np.arange(900) / 10, 0.1
    epochs["tone_1_hz"], epochs["cn0_1_dbhz"] = 19.7e9, cn0_dbhz
    if report:
        epochs["reports"], epochs["esn0_db"] = 1, report + np.resize([-0.1, 0.1], 900)
    return chain.process(epochs)["link_esn0_db"]


def saved(folder, settings, learned):
    (folder / "2026-03-20").mkdir(exist_ok=True)
    (path := folder / "2026-03-20" / "state.json").write_text(Memory(settings).text(learned))
    return path


@pytest.mark.parametrize(("reported_db", "recalled_db"), [(12, 12), (17, 15)])
def test_a_weaker_link_is_recalled_and_a_stronger_must_show_itself(
    tmp_path, reported_db, recalled_db
):
    settings = make_settings(DVBS2)
    first, second, memory = Chain(settings), Chain(settings), Memory(settings)
    link_db(first, 52, reported_db)
    saved(tmp_path, settings, first.estimator.learned)
    assert memory.recall(tmp_path) == []
    second.estimator.recall(memory.learned)
    np.testing.assert_allclose(link_db(second, 47), recalled_db - 5, atol=0.15)


@pytest.mark.parametrize(
    ("values", "edit", "cause"),
    [
        ({"gain_db": 30}, str, "gain_db changed"),
        ({"device": "driver=hackrf"}, str, "device changed"),
        ({}, lambda text: text[:40], "damaged"),
        ({}, lambda text: text.replace("52.0", '"x"'), "damaged"),
        ({}, lambda text: text.replace('weaker_db": 1', 'weaker_db": null, "x": 1'), "damaged"),
        ({}, lambda text: text.replace('version": 1', 'version": 2'), "format_version"),
    ],
)
def test_state_that_does_not_fit_is_dropped_with_a_word(tmp_path, values, edit, cause):
    path = saved(tmp_path, make_settings(DVBS2), CLEAR)
    path.write_text(edit(path.read_text()))
    memory = Memory(make_settings(DVBS2 | values))
    [notice] = memory.recall(tmp_path)
    assert (notice.code, cause in notice.message, memory.learned) == ("state_dropped", True, None)


@pytest.mark.parametrize(("esn0_db", "link_db_then"), [(10, 3), (14.5, 7), (18, 7)])
def test_a_restart_in_rain_with_another_esn0_knows_the_rain(tmp_path, esn0_db, link_db_then):
    saved(tmp_path, make_settings(DVBS2), CLEAR)  # the modem found 14 dB
    memory, chain = (kind(make_settings(DVBS2 | {"esn0_db": esn0_db})) for kind in (Memory, Chain))
    assert memory.recall(tmp_path) == []
    chain.estimator.recall(memory.learned)
    np.testing.assert_allclose(link_db(chain, 45), link_db_then, atol=0.15)


def test_a_start_with_wrong_settings_warns_for_long_and_leaves_the_good_state(tmp_path):
    good = Memory(make_settings(read_settings(simulated_file(tmp_path, "", epoch_s=1))))
    (earlier := tmp_path / "out" / "2026-03-19").mkdir(parents=True)
    save_state(earlier, good.text(CLEAR))
    outcome = run_for(None, simulated_file(tmp_path, "speed=2000", gain_db=3, epoch_s=1), 7200)
    [warning] = (one for one in last_day(tmp_path).summary["warnings"] if "state" in one["code"])
    assert "gain_db changed" in outcome.err
    assert warning["held"][-1]["end_s"] > 3600
    assert (good.recall(tmp_path / "out"), good.learned) == ([], CLEAR)


def test_a_stop_between_the_first_command_and_the_first_epoch_opens_one_day(tmp_path):
    settings = make_settings({"driver": "simulated", "tones_hz": 19.7e9})
    archive = Archive(DayFolders(tmp_path), settings, load_ladder(settings))
    archive.add_command(LinkAdvisor().step(0) | {"time_utc": "2026-03-20T12:00:00Z"})
    archive.add_notices(parse_utc_s("2026-03-20T12:00:00Z"), [], [])
    archive.close()
    assert [path.name for path in tmp_path.iterdir()] == ["2026-03-20"]


def test_a_second_station_is_kept_out_of_the_folder(tmp_path):
    with live(None, config := simulated_file(tmp_path, "")) as running:
        running.hear(lambda message: message["type"] == "status")
        words = ("--config", config, "--publish", "", "--duration", 1)
        assert "another station" in refusal("live", *words, out=tmp_path / "out")
        assert running.end(signal.SIGTERM).status == 0
    assert len(list((tmp_path / "out").iterdir())) == 1


def archived(folder, *parts):
    """Give an archive a second of epochs at each of these times in UTC."""
    chain = Chain(settings := make_settings(DVBS2))
    archive = Archive(DayFolders(folder), settings, chain.controller.ladder)
    for k, utc in enumerate(parts):
        epochs = blank_epochs(10)
        epochs["time_s"], epochs["epoch_s"] = k + np.arange(10) / 10, 0.1
        epochs["tone_1_hz"], epochs["cn0_1_dbhz"] = 19.7e9, 52
        epochs["utc_s"] = np.datetime64(utc, "s").astype(float) + np.arange(10) / 10
        archive.add_command({"time_utc": f"{utc}Z"})
        archive.add_epochs(chain.process(epochs))
    return archive


def test_results_follow_a_clock_that_jumps_ahead_and_back(tmp_path):
    days = ["2026-03-20", "2026-03-25", "2026-03-20", "2026-03-21"]
    archived(tmp_path, *(f"{day}T12:00:00" for day in days)).close()
    found = {}
    for folder in day_folders(tmp_path):
        day = Outcome(0, "", "", folder)
        stamps = [*day.epochs["time_utc"], *(command["time_utc"] for command in day.commands)]
        found[folder.name] = [stamp[:10] for stamp in stamps]
    assert found == {name: [name[:10]] * 11 for name in [*days, "2026-03-20-2"]}


def test_a_standing_warning_does_not_write_the_summary_each_second(tmp_path, monkeypatch):
    clock, written = SimpleNamespace(now_s=0.0), []
    monkeypatch.setattr(archive_module, "time", SimpleNamespace(monotonic=lambda: clock.now_s))
    monkeypatch.setattr(run_folder, "replace_text", lambda *_: written.append(clock.now_s))
    archive = archived(tmp_path, "2026-03-20T12:00:00")
    for second in range(3600):
        archive.disk.submit(partial(setattr, clock, "now_s", second))
        notices = [Notice("clipping" if second < 3001 else "stalled", "Why.")]
        archive.add_notices(1774008000 + second, notices, notices)
    archive.disk.finish()
    assert 3001 in written
    assert len(written) < 200


def test_the_log_has_each_outage_and_a_stall_counts_against_availability(tmp_path):
    tricks, values = "speed=50,stall_s=300,stall_for_s=300", {"stall_timeout_s": 2}
    shower = {"fade_depth_db": 25, "fade_time_s": 150, "fade_width_s": 100}
    outcome = run_for(None, simulated_file(tmp_path, tricks, **values, **shower), 650)
    log = [json.loads(line) for line in (outcome.folder / "log.jsonl").read_text().splitlines()]
    first, *_, last = (event for event in log if event["event"] == "outage_ended")
    assert (first["reason"], last["reason"]) == ("too_weak", "stalled")
    assert "2026-03-20T12:02:30" < first["time_utc"] < "2026-03-20T12:03:20"
    link = outcome.summary["availability"]
    assert link["watched_s"] - link["available_s"] == pytest.approx(
        300 + first["duration_s"], abs=5
    )


def test_a_state_from_a_wrong_date_does_not_outlive_the_next(tmp_path):
    for day in ("2031-01-01", "2026-03-20"):
        (tmp_path / day).mkdir()
        save_state(tmp_path / day, Memory(make_settings(DVBS2)).text(CLEAR))
    assert [path.parent.name for path in tmp_path.glob("*/state.json")] == ["2026-03-20"]


def test_a_spur_that_has_gone_and_a_silent_modem_leave_only_their_warning(tmp_path):
    config = simulated_file(
        tmp_path, "speed=10", reports=f"ipc://{tmp_path}/none", clear_sky_cn0_dbhz=52
    )
    memory = Memory(make_settings(read_settings(config)))
    memory.spurs_hz = [[-900.0]]
    (earlier := tmp_path / "out" / "2026-03-19").mkdir(parents=True)
    save_state(earlier, memory.text(Learned(np.full((2, 2, 2), np.nan).tolist(), 0, 0)))
    assert "starts from" not in run_for(None, config, 25).out
    assert last_day(tmp_path).warnings == {"no_reports"}
    assert (last_day(tmp_path).folder / "report.html").exists()


def test_the_latest_day_is_not_one_whose_old_recordings_were_just_removed(tmp_path):
    for day, written_s in (("2026-03-25", 1), ("2026-03-20", 2), ("2026-03-19", 0)):
        (tmp_path / day).mkdir()
        (tmp_path / day / "epochs.csv").touch()
        os.utime(tmp_path / day / "epochs.csv", (written_s, written_s))
    assert [day.name[-2:] for day in latest_first(day_folders(tmp_path))] == ["20", "25", "19"]


def test_only_a_cut_last_line_is_dropped(tmp_path):
    texts = {
        "epochs.csv": f"{EPOCHS_HEADER}1,2\n3,",
        "commands.jsonl": "{}\n",
        "reports.jsonl": '{"e',
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    (tmp_path / ".summary.json.part").touch()
    drop_cut_lines(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == set(texts)
    assert [(tmp_path / name).read_text() for name in texts] == [
        f"{EPOCHS_HEADER}1,2\n",
        "{}\n",
        "",
    ]


@pytest.fixture
def orbit(tmp_path):
    (tmp_path / "orbit.tle").write_text(tle_text())
    return {"tle": str(tmp_path / "orbit.tle"), "satellite": "LOW ONE", "site": SITE}


def test_a_pass_is_announced_masked_and_listed(tmp_path, orbit):
    sky = {"tones_hz": [1e7], "start_utc": "2025-06-21T23:53:00Z", "elevation_mask_deg": 20}
    with live(
        None, simulated_file(tmp_path, "speed=150", **orbit, **sky), "--duration", 700
    ) as running:
        announced = running.hear(lambda message: message.get("next_pass"))["next_pass"]
        running.end()
    days = [Outcome(0, "", "", day) for day in day_folders(tmp_path / "out")]
    epochs = {name: np.concatenate([day.epochs[name] for day in days]) for name in days[0].epochs}
    up = epochs["elevation_deg"] >= 20
    assert np.isfinite(epochs["cn0_1_dbhz"][up]).all()
    assert np.isnan(epochs["cn0_1_dbhz"][~up]).all()
    rise, end = (np.datetime64(text[:-1]) for text in epochs["time_utc"][up][[0, -1]])
    for told, found in ((announced["rise_utc"], rise), (announced["set_utc"], end)):
        assert abs(np.datetime64(told[:-1]) - found) < np.timedelta64(1, "s")
    rows = [row for day in days for row in day.summary["passes"]]
    assert sum(row["duration_s"] for row in rows) == pytest.approx(up.sum() / 10, abs=2)
    assert [row["available_percent"] for row in rows] == [100, 100]


def test_elements_are_read_again_and_bad_ones_change_nothing(tmp_path, orbit):
    satellite, path = Orbit(make_settings(orbit)), tmp_path / "orbit.tle"
    first = satellite.next_pass(START_UTC_S)
    path.write_text(tle_text()[:100])
    satellite.refresh(START_UTC_S)
    assert (list(satellite.notices), satellite.next_pass(START_UTC_S)) == (["bad_elements"], first)
    path.write_text("\n".join(["LOW ONE", *elements(90001, 53, 190, 18.5)]))  # under the ground
    satellite.refresh(START_UTC_S)
    assert "cannot be carried" in satellite.notices["bad_elements"].message
    path.write_text("\n".join(["LOW ONE", *elements(90001, 53, 190, 15.1)]))
    satellite.refresh(START_UTC_S)
    assert not satellite.notices
    assert satellite.next_pass(START_UTC_S).peak_deg < first.peak_deg - 20


def test_a_narrow_recording_keeps_one_arc_and_its_tec_through_a_low_pass(tmp_path, orbit):
    sky = {"tones_hz": [2.02e9, 1.97e9], "start_utc": "2025-06-22T00:00:00Z", "flare_tecu": 0}
    values = {"sample_rate_hz": 64e3, "record": "narrow", "narrow_rate_hz": 2000, "cn0_dbhz": 50}
    config = simulated_file(tmp_path, "speed=5", **orbit | sky | values)
    ours = run_for(None, config, 30)
    assert np.ptp(ours.epochs["freq_1_hz"][10:]) > 15_000
    files = sorted(ours.folder.glob("*-meta"))
    again = succeed("run", *files, "--config", config, out=tmp_path / "again").epochs
    assert np.ptp(again["arc"][50:290]) == 0
    assert again["locked_1"][50:290].all()
    theirs = np.interp(ours.epochs["time_s"][50:290], again["time_s"], again["dstec_tecu"])
    assert np.std(theirs - ours.epochs["dstec_tecu"][50:290]) < 0.02
    removed = read_columns(ours.folder / "tone1.doppler.csv")["removed_hz"]
    assert np.ptp(removed) == pytest.approx(np.ptp(ours.epochs["freq_1_hz"][10:]), rel=0.1)


def test_a_narrow_recording_keeps_one_arc_through_a_slow_pass(tmp_path, orbit):
    # So low a pair sweeps by 18 Hz/s at most.
    sky = {"tones_hz": [5.05e7, 4.9e7], "start_utc": "2025-06-21T23:59:00Z", "flare_tecu": 0}
    values = {"sample_rate_hz": 4000, "record": "narrow", "narrow_rate_hz": 800, "cn0_dbhz": 50}
    config = simulated_file(tmp_path, "speed=10", vtec0_tecu=0.01, **orbit | sky | values)
    ours = run_for(None, config, 58)
    assert np.ptp(ours.epochs["freq_1_hz"][10:]) > 500
    files = sorted(ours.folder.glob("*-meta"))
    again = succeed("run", *files, "--config", config, out=tmp_path / "again").epochs
    assert again["locked_1"][50:570].all()


def test_a_recording_that_died_stays_a_warning_and_then_resumes(tmp_path):
    with live(None, simulated_file(tmp_path, "speed=10", record="full")) as running:
        running.hear(lambda message: message.get("reason") == "step_up")
        resource.prlimit(running.process.pid, resource.RLIMIT_FSIZE, (400_003, -1))
        running.hear(lambda message: "write_failed" in message.get("warnings", ()))
        for _ in range(12):
            status = running.hear(lambda message: message["type"] == "status")
        assert "write_failed" in status["warnings"]
        resource.prlimit(running.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
        running.hear(lambda m: m["type"] == "status" and m["time_s"] > status["time_s"] + 65)
        outcome = running.end(signal.SIGTERM)
    again = succeed("run", outcome.folder / "tone1", "--tones", 19.68e9, out=tmp_path / "again")
    assert [loss["reason"] for loss in again.summary["losses"]] == ["gap"]
    assert again.epochs["locked_1"][-10:].all()


def test_the_disk_limit_keeps_the_newest_samples_and_all_results(tmp_path):
    config = simulated_file(tmp_path, "speed=50", record="full", record_limit_gb=0.001)
    outcome = run_for(None, config, 150)
    sizes = {path.name: path.stat().st_size for path in outcome.folder.glob("*-data")}
    assert 0.7e6 < sum(sizes.values()) <= 1e6
    assert "tone1.sigmf-data" not in sizes
    assert len(list(outcome.folder.glob("*-meta"))) == len(sizes)
    assert len(outcome.epochs["time_s"]) >= 1500


def test_the_disk_limit_removes_nothing_but_the_stations_own_samples(tmp_path):
    out, first = tmp_path / "out", tmp_path / "out" / "2026-03-20" / "tone1"
    own = {"2026-03-20/tone1": description_of(first), "2026-03-20/tone1-2": DESCRIPTION}
    others = {
        "2026-03-20/tone2": "Simulated beacon",
        "2026-03-20/tone1_flare_KEEP": DESCRIPTION,
        "2026-03-20/tone1_filtered": DESCRIPTION,
        "2026-03-20/tone1-99": description_of(first),
        "2026-03-20-2/tone1": description_of(first),
        "kept/tone1": DESCRIPTION,
    }
    for stem, description in (own | others).items():
        (out / stem).parent.mkdir(parents=True, exist_ok=True)
        (out / f"{stem}.sigmf-data").write_bytes(bytes(1000))
        meta = {"global": {"core:description": description}}
        (out / f"{stem}.sigmf-meta").write_text(json.dumps(meta))
    (out / "2026-03-19").symlink_to(out / "kept")
    DiskLimit(out, 10, 1).make_room("tone1", out / "2026-03-21" / "tone1")
    assert {stem for stem in own | others if list(out.glob(f"{stem}.*"))} == set(others)


def test_systemd_hears_that_it_is_ready_and_alive(tmp_path, monkeypatch):
    monkeypatch.setenv("NOTIFY_SOCKET", f"@kaisac-test-{os.getpid()}")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(f"\0kaisac-test-{os.getpid()}")
        systemd.settimeout(60)
        with live(None, simulated_file(tmp_path, "")):
            heard = [(systemd.recv(200).split()[0], time.monotonic()) for _ in range(3)]
    assert [word for word, _ in heard] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
    assert "Type=notify" in (ROOT / "examples" / "kaisac.service").read_text()


def test_signals_that_interrupt_each_others_handlers_still_end_it(tmp_path):
    with live(None, simulated_file(tmp_path, "")) as running:
        running.hear(lambda message: message.get("state") == "running")
        end_s = time.monotonic() + 0.5
        while time.monotonic() < end_s:
            running.process.send_signal(signal.SIGTERM)
        assert "Stopped." in running.end().out


def test_the_pointing_meter_keeps_the_best_level(tmp_path):
    sky = {"fade_depth_db": 10, "fade_time_s": 200, "fade_width_s": 100}
    words = [
        KAISAC,
        "point",
        "--config",
        simulated_file(tmp_path, "speed=50", **sky),
        "--duration",
        "4",
    ]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.split("\n")
    assert len(lines) > 12
    *_, now, _, best, _ = lines[-3].replace(",", "").split()
    assert (float(now), float(best)) == (pytest.approx(43, abs=2), pytest.approx(52.1, abs=0.3))


def test_a_disk_that_falls_behind_drops_jobs_with_a_warning():
    disk, unblocked = DiskWorker("the results", 1), threading.Event()
    # One job can be running and one can wait, so the third does not fit.
    accepted = [disk.submit(unblocked.wait) for _ in range(3)]
    unblocked.set()
    disk.finish()
    assert accepted[0] and not all(accepted)
    assert disk.take_fault().code == "disk_slow"
