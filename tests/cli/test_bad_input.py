# SPDX-License-Identifier: GPL-3.0-or-later
import shutil
import signal
import threading
import time

import numpy as np
import pytest
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.inputs.kinds import LogSource
from gnuradio.kaisac.results.trends import MOST_BINS, ROW, Overview, quantities
from gnuradio.kaisac.settings import make_settings

from support.orbits import SITE, tle_text
from support.runs import kaisac, refusal, succeed
from support.signals import epoch_times, noisy_tone, sample_times, tracked, write_log, write_sigmf

TONE = 0.3 * noisy_tone(2 * np.pi * 300 * sample_times(8, 4000), 4000)
AT_20 = {"frequency": 20.2e9, "datetime": "2025-06-21T11:00:00Z"}
LOG = "time_utc,phase_1_rad,phase_2_rad\n" + "".join(
    f"2025-06-21T11:00:{k:02d}Z,{0.013 * k * k:.4f},{-0.021 * k:.4f}\n" for k in range(30)
)
SPELLINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "code page in a title": lambda text: f"Messung München\n\n{text}".encode("cp1252"),
    "crlf and empty rows": lambda text: text.replace("\n", "\r\n,,\r\n").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "headings": lambda text: text.replace("phase_1_rad", " Phase 1 (rad)").encode(),
    "day first": lambda text: text.replace("2025-06-21T", "21.06.2025 ").replace("Z", "").encode(),
    "zone": lambda text: text.replace("T11", "T13").replace("Z", "+02:00").encode(),
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_log_as_people_save_it_gives_the_same_rows(name, tmp_path, no_plots):
    texts = []
    for content in (LOG.encode(), SPELLINGS[name](LOG)):
        (tmp_path / "log.csv").write_bytes(content)
        succeed("run", tmp_path / "log.csv", "--overwrite", out=tmp_path / "out")
        texts.append((tmp_path / "out" / "epochs.csv").read_text())
    assert texts[0] == texts[1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2025-06-21T", "05/06/2025 ", "day/month or month/day"),
        ("11:00:2", "10:00:2", "line 22: the time runs backwards"),
        (".", ",", "decimal commas"),
        ("Z,", "Z,inf,", "line 2: 4 cells under 3 headings"),
        ("phase_2_rad", "other", "phase_2_rad is missing"),
    ],
)
def test_a_log_that_is_unclear_is_refused(old, new, cause, tmp_path):
    (tmp_path / "log.csv").write_text(LOG.replace(old, new))
    assert cause in refusal("run", tmp_path / "log.csv", out=tmp_path / "out")


def test_a_gap_of_years_in_a_log_is_passed_over_with_a_warning(tmp_path):
    (tmp_path / "log.csv").write_text(LOG + LOG.replace("2025", "2045"))
    run = succeed("run", tmp_path / "log.csv", out=tmp_path / "out")
    assert len(run.epochs["time_s"]) == 60
    assert "long_gap" in run.warnings


@pytest.mark.parametrize(
    ("samples", "stamp", "code"),
    [
        (
            np.where(np.arange(len(TONE)) % 9000 == 0, np.complex64(np.nan), TONE),
            None,
            "bad_samples",
        ),
        (np.clip(5 * TONE.view(np.float32), -1, 1), None, "clipping"),
        (TONE, "2025-06-21T10:00:00Z", "time_backwards"),
        (TONE, "2031-06-21T10:00:00Z", "long_gap"),
    ],
    ids=["nan", "clipped", "backwards", "years"],
)
def test_a_faulty_recording_is_used_with_a_warning(samples, stamp, code, tmp_path):
    captures = [AT_20] + [AT_20 | {"sample_start": 16000, "datetime": stamp}] * bool(stamp)
    run = succeed("run", write_sigmf(tmp_path / "a", samples, 4000, captures), out=tmp_path / "out")
    assert code in run.warnings
    assert np.nanmedian(run.epochs["freq_1_hz"]) == pytest.approx(300, abs=0.1)


def test_rates_that_differ_and_a_missing_file_are_refused(tmp_path):
    first = write_sigmf(tmp_path / "a", TONE, 4000, [AT_20])
    second = write_sigmf(tmp_path / "b", TONE, 4001, [AT_20 | {"frequency": 19.7e9}])
    assert "sample rates differ" in refusal("run", first, second, out=tmp_path / "out")
    assert "no such file" in refusal("run", tmp_path / "c.wav", out=tmp_path / "out")


def test_earlier_results_stay_and_a_bad_folder_is_refused(tmp_path):
    log = write_log(tmp_path / "log.csv", tracked(epoch_times(5), 12))
    before = (succeed("run", log, out=tmp_path / "out").folder / "summary.json").read_text()
    assert "--overwrite" in refusal("run", log, "--vtec0", 3, out=tmp_path / "out")
    assert (tmp_path / "out" / "summary.json").read_text() == before
    assert "is a file" in refusal("run", log, out=log)
    assert "cannot be written" in refusal("run", log, out=log / "inside")


def test_names_that_hold_html_or_formulas_stay_text(pair_run, tmp_path):
    log = shutil.copy(pair_run.folder / "epochs.csv", tmp_path / "<script>alert(1)<.csv")
    (tmp_path / "sky.tle").write_text(tle_text())
    (tmp_path / "ladder.csv").write_text("mcs,efficiency_bps_hz,esn0_db\n=<i>$\\x$,1,0\n")
    words = ("--tle", tmp_path / "sky.tle", "--satellite", "HIGH <b>ONE", "--site", *SITE)
    run = succeed("run", log, *words, "--ladder", tmp_path / "ladder.csv", out=tmp_path / "out")
    page = (run.folder / "report.html").read_text()
    assert not any(raw in page for raw in ("<script>alert", "<b>ONE", "<i>"))
    assert all(text in page for text in ("&lt;script&gt;", "&lt;b&gt;ONE", "&lt;i&gt;"))
    assert run.epochs["mcs"][0].startswith("'=")


def test_thinning_keeps_a_single_epochs_peak():
    overview, ladder = Overview(), load_ladder(make_settings({}))
    for batch in range(100):
        tec_tecu = np.where(np.arange(3001) == 77, batch == 41, 0.0)
        overview.add(quantities(3001 * batch + np.arange(3001), {"dvtec_tecu": tec_tecu}, ladder))
    lows, highs = overview.extremes()
    assert highs.shape[1] <= MOST_BINS + 1 and (lows[0, 0], highs[0, -1]) == (0, 300099)
    assert highs[ROW["dvtec_tecu"]].sum() == 1


def test_missing_rows_and_a_misnamed_column_are_told(tmp_path):
    rows = [f"{k},0,0,30" for k in (*range(20), *range(40, 60))]
    (tmp_path / "log.csv").write_text("\n".join(["time_s,phase_1_rad,phase_2_rad,elev", *rows]))
    assert succeed("run", tmp_path / "log.csv", out=tmp_path / "out").warnings == {
        "missing_rows",
        "unused_column",
    }
    assert "k, M and G" in refusal("run", tmp_path / "log.csv", "--tones", 20.2, 19.7, out=tmp_path)


def test_a_pair_of_unequal_lengths_is_used_with_a_warning(tmp_path, no_plots):
    first = write_sigmf(tmp_path / "a", TONE, 4000, [AT_20])
    second = write_sigmf(tmp_path / "b", TONE[:20_000], 4000, [AT_20 | {"frequency": 19.7e9}])
    run = succeed("run", first, second, out=tmp_path / "out")
    assert "unequal_lengths" in run.warnings and "The last 3 s of a." in run.err


def test_a_headers_sample_rate_overrides_the_setting_with_a_warning(tmp_path, no_plots):
    recording = write_sigmf(tmp_path / "a", TONE, 4000, [AT_20])
    run = succeed("run", recording, "--sample-rate", 8000, out=tmp_path / "out")
    assert "sample_rate_ignored" in run.warnings
    assert np.nanmedian(run.epochs["freq_1_hz"]) == pytest.approx(300, abs=0.1)


def test_a_log_in_local_time_is_used_with_a_warning(tmp_path, no_plots):
    (tmp_path / "log.csv").write_text(LOG.replace("time_utc", "Time (local)").replace("Z", ""))
    assert "local_time" in succeed("run", tmp_path / "log.csv", out=tmp_path / "out").warnings


@pytest.mark.parametrize(
    ("headings", "code"),
    [("level_dbm,remark", "part_of_log"), ("Level A (dBm),Level B (dBm)", "several_levels")],
)
def test_a_long_or_ambiguous_rain_log_is_used_with_a_warning(headings, code, tmp_path):
    rows = [f"{k},{-60 - 0.1 * (k % 3):.1f},{-70 - 0.1 * (k % 4):.1f}" for k in range(60)]
    (tmp_path / "log.csv").write_text("\n".join([f"time_s,{headings}", *rows]))
    words = ("--rain", tmp_path / "log.csv", "--duration", 1)
    assert f"({code})" in succeed("simulate", *words, out=tmp_path / "out").err


def test_ctrl_c_fails_a_run_with_a_warning(tmp_path, monkeypatch, no_plots):
    batches = LogSource.batches

    def interrupt_after_reading(source):
        yield from batches(source)
        time.sleep(0.2)  # The main thread must already be waiting for this one.
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        time.sleep(0.2)

    monkeypatch.setattr(LogSource, "batches", interrupt_after_reading)
    (tmp_path / "log.csv").write_text(LOG)
    # A shell makes its background jobs ignore SIGINT.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        run = kaisac("run", tmp_path / "log.csv", out=tmp_path / "out")
    finally:
        signal.signal(signal.SIGINT, handler)
    assert run.status == 1 and "(interrupted)" in run.err


@pytest.mark.parametrize("typed", ["51.5,-0.13,30", "51.5, -0.13, 30", "51.5;-0.13;30"])
def test_commas_separate_the_values_of_a_list_that_has_a_decimal_point(typed, tmp_path):
    (log := tmp_path / "log.csv").write_text("time_s,cn0_dbhz\n0,50\n1,50.1\n2,50\n")
    run = succeed("run", log, "--tones", "20G", "--site", typed, out=tmp_path / "out")
    assert run.summary["settings"]["site"] == [51.5, -0.13, 30]
