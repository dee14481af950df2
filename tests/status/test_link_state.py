# SPDX-License-Identifier: GPL-3.0-or-later
"""One state of the link, and the risk of what is commanded."""

import json

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.status.spans import duration_text

from support.runs import read_columns, succeed

TIME_S = np.arange(0, 1200, 0.5)
LINK = ("--ladder", "dvbs2", "--esn0", 15)


def run_shower(folder, depth_db, *words, report=None):
    """A log of 20 minutes from noon, with a shower that is deepest at 12:10."""
    fade_db = depth_db * np.exp(-(((TIME_S - 600) / 100) ** 2))
    noise_db = 0.05 * np.random.default_rng(1).standard_normal((2, len(TIME_S)))
    stamps = np.datetime64("2026-03-20T12:00") + (1e3 * TIME_S).astype("m8[ms]")
    rows = (
        f"{stamp}Z,{db}\n" for stamp, db in zip(stamps, 52 - fade_db + noise_db[0], strict=True)
    )
    (folder / "log.csv").write_text("time_utc,cn0_dbhz\n" + "".join(rows))
    if report:
        reports = (
            json.dumps({"time_s": time_s, "esn0_db": db, **report}) + "\n"
            for time_s, db in zip(TIME_S, 15 - fade_db + noise_db[1], strict=True)
        )
        (folder / "reports.jsonl").write_text("".join(reports))
        words += ("--reports", folder / "reports.jsonl")
    out = folder / "out" / "2026-03-20"
    return succeed("run", folder / "log.csv", *LINK, *words, out=out), fade_db


@pytest.mark.parametrize(
    ("report", "percent"),
    [
        ({"locked": False}, 0),
        ({"frames": 10, "frame_errors": 10}, 0),
        ({"frames": 10, "frame_errors": 10, "mcs": "16APSK 3/4"}, 0),  # it ignores the commands
        ({"frames": 10, "frame_errors": 0}, 100),
    ],
)
def test_a_link_that_carries_nothing_is_not_available(tmp_path, report, percent, no_plots):
    run_shower(tmp_path, 0, report=report)
    months = succeed("report", tmp_path / "out", out=tmp_path / "months")
    assert read_columns(months.folder / "months.csv")["available_percent"][0] == pytest.approx(
        percent, abs=0.5
    )
    assert months.out.startswith("In 20 minutes of data")


def test_one_beacons_finding_dates_its_storm_and_its_outage(tmp_path, no_plots):
    # QPSK 1/4 needs -2.35 dB, so the link is down while the fade is over 17.3 dB: for 121 s.
    finding = run_shower(tmp_path, 25)[0].summary["finding"]
    assert finding.startswith("The deepest fade was 25.")
    assert " at 2026-03-20T12:10:0" in finding or " at 2026-03-20T12:09:5" in finding
    assert "as far as QPSK 1/4, and was down for 2 minutes" in finding


def test_a_clear_sky_that_is_given_too_low_earns_no_rate(tmp_path, no_plots):
    run, fade_db = run_shower(tmp_path, 12, "--set", "clear_sky_cn0_dbhz=44")
    np.testing.assert_allclose(run.epochs["link_esn0_db"][20:], 15 - fade_db[20:], atol=0.4)
    [warning] = (one for one in run.summary["warnings"] if one["code"] == "above_clear_sky")
    assert "8 dB above clear_sky_cn0_dbhz" in warning["message"]
    assert [span["end_s"] for span in warning["held"]] == [1200]


def test_a_long_runs_timeline_is_in_utc_and_names_its_own_day():
    time_s = np.arange(0, 86400, 10)
    log = {"time_utc": 1773964800 + time_s, "cn0_dbhz": 52 + 0.1 * np.sin(time_s)}
    (figure := kaisac.run(log, ladder="dvbs2").plot()).draw_without_rendering()
    axis = figure.axes[-1].xaxis
    assert "12:00" in [label.get_text() for label in axis.get_ticklabels()]
    assert "2026-03-20" in axis.get_label_text() and not axis.get_offset_text().get_text()


def test_a_storm_in_a_log_without_dates_is_told_by_its_time_of_day():
    time_s = np.arange(14 * 3600, 15 * 3600)
    clock = [f"{s // 3600}:{s // 60 % 60:02d}:{s % 60:02d}" for s in time_s]
    level_db = -60 - np.interp(time_s, 52415 + np.array([-200, 0, 200]), [0, 4, 0])
    finding = kaisac.run({"Time": clock, "level_dbm": level_db}).summary["finding"]
    assert " dB, at 14:33:3" in finding


def test_a_modem_that_differs_may_itself_be_wrong(tmp_path, no_plots):
    run, _ = run_shower(tmp_path, 0, "--esn0", 12, report={"locked": True})
    assert "or the modem reads too high" in run.err


@pytest.mark.parametrize(
    ("seconds", "text"), [(45, "45 s"), (7206, "2 hours"), (30.5 * 86400, "30.5 days")]
)
def test_a_time_is_told_in_a_unit_that_suits_it(seconds, text):
    assert duration_text(seconds) == text
