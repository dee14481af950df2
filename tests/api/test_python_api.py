# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac.run and kaisac.simulate, the manual's examples and the notebook."""

import ast
import gc
import json
import re
import weakref
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.results.tables import EPOCHS_HEADER, epoch_rows
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.settings.part import PAPER_PRESET

from support import receivers
from support.orbits import LOW, SITE, START_UTC_S
from support.runs import ROOT, read_columns, succeed
from support.signals import flare_tecu
from support.xrays import flux_w_m2, write_json

LINK = {"tones_hz": 19.7e9, "ladder": "dvbs2", "esn0_db": 15}
LINK_WORDS = ("--tones", "19.7G", "--ladder", "dvbs2", "--esn0", 15)


def assert_as_the_command(result, run, **settings):
    rows = epoch_rows(result.epochs, load_ladder(make_settings(settings))).decode()
    assert EPOCHS_HEADER + rows == (run.folder / "epochs.csv").read_text()
    assert result.commands == run.commands
    summary = json.loads(json.dumps(result.summary))
    assert summary | {"inputs": None} == run.summary | {"inputs": None}


def assert_same(one, other):
    for name in kaisac.EPOCH.names:
        np.testing.assert_array_equal(one.epochs[name], other.epochs[name], name)
    assert one.commands == other.commands


@pytest.fixture(scope="module")
def rain():
    time_s, random = np.arange(20_000), np.random.default_rng(1)
    cn0_dbhz = 52 - 9 * np.exp(-(((time_s - 9000) / 300) ** 2)) + random.normal(0, 0.1, len(time_s))
    cn0_dbhz[500:505] = np.nan
    times = np.datetime64("2026-03-20T00:00:00") + time_s
    return {"time_utc": times, "C/N0 (dB-Hz)": cn0_dbhz.round(2), "lock": time_s % 5000 > 2}


def test_a_recording_and_its_arrays_give_what_the_command_does(pair, pair_run, capfd):
    capfd.readouterr()
    assert_as_the_command(result := kaisac.run(pair), pair_run)
    arrays = [
        (np.fromfile(meta.with_suffix(".sigmf-data"), "<i2") / 32768).view(complex) for meta in pair
    ]
    metas = [json.loads(meta.read_text()) for meta in pair]
    about = {
        "sample_rate_hz": metas[0]["global"]["core:sample_rate"],
        "centers_hz": [meta["captures"][0]["core:frequency"] for meta in metas],
        "start_utc": metas[0]["captures"][0]["core:datetime"],
    }
    for given in (arrays, np.array(arrays, np.complex64), np.asfortranarray(arrays)):
        assert_same(kaisac.run(given, **about), result)
    assert capfd.readouterr() == ("", "")


def open_files_in(folder):
    targets = (one.resolve() for one in Path("/proc/self/fd").iterdir())
    return [target for target in targets if target.parent == folder]


def test_a_result_holds_no_open_file_and_is_freed_when_dropped(tmp_path):
    np.exp(0.5j * np.arange(80_000)).astype(np.complex64).tofile(path := tmp_path / "tone.cf32")
    result = kaisac.run(path, sample_rate_hz=8000, **LINK)
    assert len(result.epochs) > 90 and not open_files_in(tmp_path)
    kept = weakref.ref(result._kept)
    del result
    gc.collect()
    assert kept() is None


def test_a_refused_recording_is_closed(tmp_path):
    np.zeros(80_000, np.complex64).tofile(path := tmp_path / "zeros.cf32")
    with pytest.raises(kaisac.InputError, match="zero"):
        kaisac.run(path, sample_rate_hz=8000, **LINK)
    gc.collect()
    assert not open_files_in(tmp_path)


def test_a_log_and_its_columns_give_what_the_command_does(rain, tmp_path, no_plots):
    (frame := pd.DataFrame(rain)).to_csv(tmp_path / "log.csv", index=False)
    run = succeed("run", tmp_path / "log.csv", *LINK_WORDS, out=tmp_path / "out")
    assert_as_the_command(result := kaisac.run(str(tmp_path / "log.csv"), **LINK), run, **LINK)
    indexed = frame.set_index("time_utc")
    texts = {title: list(map(str, column)) for title, column in rain.items()}
    in_a_zone = indexed.tz_localize("UTC").tz_convert("Asia/Singapore").rename_axis(None)
    for given in (rain, frame, indexed, in_a_zone, frame.to_records(index=False), texts):
        assert_same(kaisac.run(given, **LINK), result)
    assert pd.DataFrame(result.epochs)["fade_db"].max() == pytest.approx(9, abs=0.3)


def test_a_gnss_day_gives_what_the_command_does_and_saves_the_same_files(tmp_path):
    time_s, _, tec_tecu = receivers.sky(span_s=86400)
    tec_tecu += flare_tecu(time_s, 3600)[:, None]
    (tmp_path / "day.rnx").write_text(receivers.rinex(time_s, tec_tecu))
    run = succeed("run", tmp_path / "day.rnx", out=tmp_path / "out")
    assert_as_the_command(result := kaisac.run(tmp_path / "day.rnx"), run)
    assert result.save(tmp_path / "saved") == tmp_path / "saved" / "report.html"
    for path in run.folder.iterdir():
        assert path.read_bytes() == (tmp_path / "saved" / path.name).read_bytes(), path.name
    with pytest.raises(kaisac.InputError, match="earlier results"):
        result.save(tmp_path / "saved")


def test_it_writes_nothing_and_displays_itself_with_the_users_text_escaped(rain, tmp_path):
    (tmp_path / "mcs.csv").write_text("mcs,efficiency_bps_hz,esn0_db\n<i>a,1,0\n<i>b,2,12\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        shown = kaisac.run(rain, ladder="mcs.csv")._repr_html_()
    assert "<img" in shown and "&lt;i&gt;a" in shown and "<i>" not in shown
    assert [path.name for path in tmp_path.iterdir()] == ["mcs.csv"]


@pytest.mark.parametrize(
    ("source", "settings", "cause"),
    [
        (None, {}, "source must be"),
        ([], {}, "source must be"),
        ("nowhere.csv", {}, "no such file"),
        ({"time_s": [0, 1], "cn0_dbhz": [50]}, {}, "same length"),
        ({"time_s": [0, 1], "cn0_dbhz": [[50], [51]]}, {}, "'cn0_dbhz' must be"),
        ({"cn0_dbhz": [50, 51]}, {}, "time"),
        ({"time_s": [0, 1], "humidity": [50, 51]}, {}, "humidity"),
        ({"time_s": [], "cn0_dbhz": []}, {}, "two rows"),
        ([np.ones(9000, complex)], {}, "sample_rate_hz"),
        ([np.ones(9000)], {"sample_rate_hz": 1e3}, "complex"),
        ([np.zeros(9000, complex)], {"sample_rate_hz": 1e3}, "every sample is zero"),
        ([np.ones(9000, complex)] * 3, {"sample_rate_hz": 1e3}, "3 channels"),
        ({"time_s": [0, 1], "cn0_dbhz": [50, 51]}, {"gat": 0.1}, "did you mean 'gate'"),
    ],
)
def test_bad_input_raises_an_input_error(source, settings, cause, capfd):
    with pytest.raises(kaisac.InputError, match=cause):
        kaisac.run(source, **settings)
    assert capfd.readouterr() == ("", "")


def test_a_simulated_flare_is_found_and_is_the_commands(pair, tmp_path):
    sky = kaisac.simulate(duration_s=400, flare_onset_s=250)
    truth = read_columns(pair[0].with_name("truth.csv"))
    for name in truth:
        assert sky.truth[name] == pytest.approx(truth[name], abs=1e-6)
    for saved, meta in zip(sky.save(tmp_path), pair, strict=True):
        data = (path.with_suffix(".sigmf-data").read_bytes() for path in (saved, meta))
        assert len(set(data)) == 1
    result = kaisac.run(sky)
    assert 250 < result.summary["alarms"][0]["start_s"] < 300
    assert result.epochs["dvtec_tecu"][-1] == pytest.approx(sky.truth["dvtec_tecu"][-1], abs=0.3)
    assert_same(kaisac.run(sky), result)


def test_it_simulates_rain_a_pass_and_a_measured_flare(tmp_path):
    sky = kaisac.simulate(rain="singapore", rain_events_db=3, tones_hz=19.7e9, duration_s=600)
    error_db = kaisac.run(sky, clear_sky_cn0_dbhz=52).epochs["fade_db"] - sky.truth["fade_db"]
    assert sky.truth["fade_db"].max() > 1 and np.nanstd(error_db) < 0.2

    (tmp_path / "sky.tle").write_text("\n".join(LOW))
    start_utc = str(np.datetime64(int(START_UTC_S), "s"))
    sky = kaisac.simulate(tle=tmp_path / "sky.tle", site=SITE, start_utc=start_utc, duration_s=20)
    assert np.ptp(sky.truth["elevation_deg"]) > 0.1
    assert kaisac.run(sky).epochs["elevation_deg"] == pytest.approx(sky.truth["elevation_deg"])

    time_s = np.arange(0, 4 * 3600, 60.0)
    sky = kaisac.simulate(
        xrs=write_json(tmp_path / "x.json", time_s, flux_w_m2(time_s)), flare_tecu=2
    )
    assert sky.truth["dvtec_tecu"].max() == pytest.approx(2, abs=0.01)


def test_the_preset_is_the_papers_stages_unless_one_is_given(pair, tmp_path, no_plots):
    result = kaisac.run(pair, preset="paper")
    assert_same(result, kaisac.run(pair, **PAPER_PRESET))
    assert_as_the_command(result, succeed("run", *pair, "--preset", "paper", out=tmp_path))
    settings = make_settings({"preset": "paper", "detector": "adaptive"})
    assert (settings.detector, settings.filter) == ("adaptive", "paper")
    for block in (kaisac.gf_differencer, kaisac.onset_detector, kaisac.risk_estimator):
        assert block(preset="paper")._core.settings.values() | PAPER_PRESET == (
            make_settings({"preset": "paper"}).values()
        )


@pytest.mark.parametrize(
    ("page", "written"),
    [("tutorials/python.md", {"timeline.pdf", "bler.pdf"}), ("reference/python.md", {"results"})],
)
def test_the_manuals_examples_run_and_print_what_it_shows(
    page, written, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    text, names = (ROOT / "docs" / page).read_text(), {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", text, re.S)), names)
    assert {path.name for path in tmp_path.iterdir()} == written
    assert "policy_failed" not in [warning["code"] for warning in names["result"].warnings]
    printed = capsys.readouterr().out
    for shown in re.findall(r"```text\n(.*?)```", text, re.S):
        assert shown in printed


def test_the_notebook_runs_and_its_results_display_themselves():
    mpl.use("agg")
    names, shown = {}, []
    for cell in json.loads((ROOT / "examples" / "own_policy.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec(source := "".join(cell["source"]), names)
            last = ast.parse(source).body[-1]
            if isinstance(getattr(last, "value", None), ast.Name):
                shown.append(names[last.value.id]._repr_html_())
    assert len(shown) == 2 and all("<img" in one for one in shown)
    comparison = names["comparison"]
    assert comparison["Patient"]["worst_60s_bler"] < comparison["no-adapt"]["worst_60s_bler"] / 2
