# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's record: one truth for the log, the summaries, the tables and every page."""

import json
import shutil
from dataclasses import asdict
from random import Random

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.results.history import History
from gnuradio.kaisac.results.record import Record, joined
from gnuradio.kaisac.results.trends import ROW
from gnuradio.kaisac.station.days import day_folders
from gnuradio.kaisac.status.link_status import status_keys
from gnuradio.kaisac.text.cells import parse_utc_s
from gnuradio.kaisac.web.news import News
from gnuradio.kaisac.web.site import Site
from hypothesis import given, settings
from hypothesis import strategies as st

from support.radio import live, simulated_file
from support.runs import ROOT, read_columns, succeed
from support.stored_days import LADDER, link_epochs, page_data, start_archive

MIDNIGHT_S, EPOCH_S = 1774051200, 0.25


def play(out, seed):
    """Run a station through random faults, stops and kills, and return the truth and its end."""
    random, truth = Random(seed), {"outage": [], "not_watched": []}
    now_s = MIDNIGHT_S - random.randrange(1, 600) + 0.125
    for life in range(random.randint(2, 4)):
        if life:
            truth["not_watched"].append((now_s, now_s := now_s + random.randrange(2, 200)))
        archive, start_s = start_archive(out), now_s
        # Good times and faults take turns, and the station can end in either.
        for turn in range(random.randint(1, 6)):
            fault = random.choice(["no_lock", "stalled", "transmitter_differs"]) * (turn % 2)
            first_s, now_s = now_s, now_s + random.randrange(2 if fault else 12, 90)
            truth["outage"] += [(first_s, now_s)] if fault else []
            times_s = np.arange(first_s + EPOCH_S, now_s + 0.01, EPOCH_S)
            for utc_s in np.array_split(times_s, 3):
                if fault != "stalled":
                    outlet = fault if fault.startswith("transmitter") else "none"
                    archive.add_epochs(link_epochs(utc_s, start_s, EPOCH_S, reason=fault), outlet)
                archive.mark_time(utc_s[-1], fault == "stalled")
        # After a kill, nothing more reaches the disk.
        archive.close() if random.random() < 0.4 else archive.disk.finish()
    return truth, now_s


def site_of(out, utc_s):
    status = dict.fromkeys(status_keys()) | {"state": "starting", "link_state": "down"}
    about = {"ladder": asdict(LADDER), "horizon_s": 1, "has_level": False, "has_modem": False}
    fields = dict.fromkeys(("level_db", "level_unit", "margin_db", "symbol_rate_hz"))
    fields |= {"about": about | {"has_radio": False}, "utc_s": utc_s, "warnings": []}
    (news := News()).take(fields | {"status": status})
    site = Site(news, out)
    return lambda path, **query: site.answer(path, query)[0].decode()


def spans_of(events, kind):
    found = sorted((one["start_s"], one["end_s"]) for one in events if one["kind"] == kind)
    return np.reshape(found, (-1, 2))


def logged_outages_s(folders):
    """Add up the outages as another program would, from the lines alone."""
    paths = [path for folder in folders for path in sorted(folder.glob("log*.jsonl"))]
    lines = [json.loads(line) for path in paths for line in path.read_text().splitlines()]
    return sum(one["duration_s"] for one in lines if one["event"] in ("outage_ended", "outage_cut"))


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_every_page_and_file_has_the_true_outages_through_kills_and_restarts(
    tmp_path_factory, seed
):
    truth, end_s = play(out := tmp_path_factory.mktemp("station") / "out", seed)
    down_s, dead_s = (np.diff(np.reshape(spans, (-1, 2))).sum() for spans in truth.values())
    folders, ask = day_folders(out), site_of(out, end_s)
    first_s = parse_utc_s(json.loads((folders[0] / "log.jsonl").open().readline())["time_utc"])
    watched_s = end_s - first_s - dead_s
    percent = pytest.approx(100 - 100 * down_s / watched_s, abs=100 / watched_s)

    months = succeed("report", out, out=out.with_name("months")).folder
    tiles, of_months = page_data((months / "report.html").read_text())
    for events in (
        json.loads(ask("events.json", count=100))["events"],
        json.loads(ask("timeline.json", first_s=first_s, last_s=end_s))["marks"],
        of_months["events"],
        of_months["marks"],
    ):
        for kind, spans in truth.items():
            assert spans_of(events, kind) == pytest.approx(np.reshape(spans, (-1, 2)), abs=1)
    table = read_columns(months / "months.csv")
    assert (table["outage_s"][-1], table["not_watched_s"][-1]) == pytest.approx(
        (down_s, dead_s), abs=1
    )
    live_tile = json.loads(ask("now.json"))["tiles"][-1][1]
    for shown in (tiles["Availability"], live_tile, f"{table['available_percent'][-1]} %"):
        assert float(shown.removesuffix(" %")) == percent

    of_days = [page_data(ask(f"{folder.name}/report.html"))[1]["events"] for folder in folders]
    for kind, total_s in (("outage", down_s), ("not_watched", dead_s)):
        assert sum(np.diff(spans_of(one, kind)).sum() for one in of_days) == pytest.approx(
            total_s, abs=1
        )
    assert logged_outages_s(folders) == pytest.approx(down_s, abs=1)

    start_archive(out).close()  # The next start completes a killed day's summary.
    times = [json.loads((one / "summary.json").read_text())["availability"] for one in folders]
    sums_s = [
        sum(one[key] for one in times) for key in ("watched_s", "available_s", "not_watched_s")
    ]
    assert sums_s == pytest.approx([watched_s, watched_s - down_s, dead_s], abs=1)
    assert logged_outages_s(folders) == pytest.approx(down_s, abs=1)


def test_a_radio_that_dies_for_good_is_an_outage_that_never_ended(tmp_path):
    config = simulated_file(tmp_path, "speed=10,stall_s=50,stall_for_s=99999", longest_stall_s=5)
    with live(None, config) as running:
        outcome = running.end()
    log = [json.loads(line) for line in (outcome.folder / "log.jsonl").read_text().splitlines()]
    [cut] = (line for line in log if line["event"] in ("outage_ended", "outage_cut"))
    assert (outcome.status, cut["event"], cut["reason"]) == (1, "outage_cut", "stalled")
    link = outcome.summary["availability"]
    assert cut["duration_s"] > 50 and link["available_s"] == pytest.approx(50, abs=3)
    assert link["watched_s"] - link["available_s"] == pytest.approx(cut["duration_s"], abs=0.1)
    assert "was down for" in outcome.summary["finding"]


def events_of(log, **values):
    result = kaisac.run(log, ladder="dvbs2", esn0_db=15, system_noise_k=0, **values)
    return result, [one for one in result._kept.record().events if one.kind in ("outage", "fade")]


def test_a_logs_gap_is_no_part_of_an_outage_and_its_fade_has_the_summarys_depth():
    time_s = np.arange(0, 600, 0.5)
    noise_db = np.random.default_rng(1).normal(0, 0.3, len(time_s))
    cn0_dbhz = 52 - np.interp(time_s, [100, 200, 300, 400], [0, 25, 25, 0]) + noise_db
    kept = (time_s < 240) | (time_s >= 245)
    result, events = events_of({"time_s": time_s[kept], "cn0_dbhz": cn0_dbhz[kept]})
    outage, fade = sorted(events, key=lambda one: one.kind)[::-1]
    link = result.summary["availability"]
    # QPSK 1/4 outlasts 17.35 dB, and the forecast's doubt adds a little at each end.
    assert outage.duration_s == pytest.approx(100 + 8 * (25 - 17.35) - 5, abs=6)
    assert outage.end_s - outage.start_s == pytest.approx(outage.duration_s + 5)
    assert link["watched_s"] - link["available_s"] == pytest.approx(outage.duration_s)
    assert fade.fields["peak_db"] == result.summary["fade"]["peak_db"]


@pytest.mark.parametrize("silent_s, outage_s", [(4, 0), (30, 30)])
def test_a_short_search_for_the_beacon_is_no_outage_but_a_long_one_is(silent_s, outage_s):
    time_s = np.arange(0, 200, 0.5)
    cn0_dbhz = np.where(time_s < silent_s, np.nan, 52 + 0.1 * np.sin(time_s))
    events = events_of({"time_s": time_s, "cn0_dbhz": cn0_dbhz})[1]
    assert sum(one.duration_s for one in events) == pytest.approx(outage_s, abs=1)


def test_a_clock_that_is_set_adds_no_time_and_no_outage(tmp_path):
    archive, times_s = start_archive(tmp_path), np.arange(1, 101.0)
    for k, step_s in enumerate((0, 3000, 2000)):
        start_s = MIDNIGHT_S + 1000 + step_s
        archive.add_epochs(link_epochs(start_s + 100 * k + times_s, start_s, 1))
    archive.close()
    record = joined([Record.of_day(day_folders(tmp_path)[0])])
    assert record.availability() == {"watched_s": 300, "available_s": 300, "not_watched_s": 0}


def test_any_range_keeps_a_dip_of_one_epoch_and_a_short_one_has_each_epoch(tmp_path):
    archive, utc_s = start_archive(tmp_path), MIDNIGHT_S - 2000 + np.arange(40_000) / 10
    fade_db = np.where(np.arange(40_000) == 12_345, 9.0, 0)
    for rows in np.array_split(np.arange(40_000), 40):
        archive.add_epochs(link_epochs(utc_s[rows], utc_s[0], 0.1, fade_db[rows]))
    archive.close()
    history, folders = History(LADDER), day_folders(tmp_path)
    for half_s in (1, 100, 1e4, 1e6):
        extremes, bin_s = history.extremes(
            folders, utc_s[12_345] - half_s, utc_s[12_345] + half_s, 1000
        )
        assert np.nanmax(extremes[1, ROW["fade_db"]]) == 9 and (bin_s == 0) == (half_s <= 100)
    assert history.extremes(folders, MIDNIGHT_S - 1.05, MIDNIGHT_S + 1.05, 1000)[0].shape[2] == 21

    for folder in folders:  # As release 1.2 stored them.
        (folder / "trends.bin").unlink()
    extremes, _ = history.extremes(folders, utc_s[0], utc_s[-1], 1000)
    assert extremes.shape[2] > 900 and np.nanmedian(extremes[0, ROW["cn0_1_dbhz"]]) == 52


def test_release_1_2s_log_gives_its_outages_and_damaged_lines_are_passed_over(tmp_path):
    day = shutil.copytree(ROOT / "tests/releases/1.2/station/2026-03-20", tmp_path / "2026-03-20")
    start, *_ = (day / "log.jsonl").read_bytes().splitlines(keepends=True)
    began = (
        b'{"time_utc": "2026-03-20T12:00:20.000Z", "event": "outage_began", "reason": "no_lock"}\n'
    )
    junk = b'\0\0\0\n[1]\n{"time_utc": null, "event": 3}\n{"time_utc": "2026-03-20T12:00:21Z", "ev'
    (day / "log.jsonl").write_bytes(start + began + junk)  # It was killed during the outage.
    [outage] = joined([Record.of_day(day)]).of_kind("outage")
    assert (outage.duration_s, outage.cut) == (pytest.approx(25, abs=1), "last_seen")
    assert "has no lock" in site_of(tmp_path, MIDNIGHT_S)("2026-03-20/report.html")
