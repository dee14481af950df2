# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac link, and the pilots that are commanded."""

import numpy as np
import pytest
from gnuradio.kaisac import blank_epochs
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.settings import make_settings

from support.orbits import SITE, tle_text
from support.runs import read_columns, refusal, succeed


def link(folder, *words):
    outcome = succeed("link", *words, out=folder)
    return outcome, read_columns(folder / "frames.csv")


@pytest.fixture
def quickly(monkeypatch):
    monkeypatch.setattr("gnuradio.kaisac.cli.link.write_run_page", lambda *_: None)
    monkeypatch.setattr("gnuradio.kaisac.cli.link.POLICIES", ["gr-kaisac"])


def test_in_a_shower_on_a_weaker_link_only_the_baselines_lose_frames(tmp_path):
    sky = ("fade_depth_db=6", "fade_time_s=80", "fade_width_s=50", "link_offset_db=-2.5")
    outcome, frames = link(tmp_path, "--duration", 100, *(f"--set={one}" for one in sky))
    truth_db = 12.5 - 6 * 0.5 ** (((frames["time_s"] - 80) / 25) ** 2)
    np.testing.assert_allclose(frames["esn0_db"], truth_db, atol=0.03)
    assert frames["ok"][frames["time_s"] > 30].all()
    figures = outcome.summary["link"]
    ours = figures["gr-kaisac"]
    assert ours["frames"] == np.sum(frames["time_s"] >= 30)
    assert 0.9 < ours["throughput_bps_hz"] / ours["clairvoyant_bps_hz"] < 1
    assert figures["beacon alone"]["lost"] > 100 < figures["fixed rate"]["lost"]
    assert figures["tuned modem"]["throughput_bps_hz"] > 0.85 * ours["clairvoyant_bps_hz"]
    assert "link_differs" in outcome.warnings
    assert "tuned modem" in (tmp_path / "report.html").read_text()


def test_commands_act_after_their_delay_and_a_seed_repeats(tmp_path, quickly):
    runs = [
        link(tmp_path / str(k), "--duration", 12, "--delay", 2, "--seed", seed)
        for k, seed in enumerate((5, 5, 6))
    ]
    first, again, other = ((run.folder / "frames.csv").read_text() for run, _ in runs)
    assert first == again != other
    outcome, frames = runs[0]
    sent_s = next(one["time_s"] for one in outcome.commands if one["reason"] == "step_up")
    assert 2 < frames["time_s"][frames["mcs"] != "QPSK 1/4"][0] - sent_s < 2.4


@pytest.mark.parametrize(("esn0_db", "ok"), [(6.92, 1), (5.42, 0)])
def test_mcs_fixes_even_a_rung_that_the_ladder_drops(tmp_path, quickly, esn0_db, ok):
    _, frames = link(tmp_path, "--mcs", "qpsk9/10", "--esn0", esn0_db, "--duration", 5)
    assert len(frames["ok"]) == np.ceil(5 * 100e3 / 33282)
    columns = (frames[name] for name in ("mcs", "pilots", "esn0_db", "ok"))
    assert set(zip(*columns, strict=True)) == {("QPSK 9/10", 1, esn0_db, ok)}


@pytest.mark.parametrize(("noise_deg", "share"), [(0, 0), (0.2, 1)])
def test_32apsk_has_pilots_only_in_phase_noise(tmp_path, quickly, noise_deg, share):
    _, frames = link(tmp_path, "--duration", 15, "--set", f"phase_noise_deg={noise_deg}")
    assert frames["ok"].all()
    assert frames["pilots"][frames["time_s"] > 8].mean() == share


def test_on_a_pass_the_link_has_its_esn0_overhead(tmp_path, quickly):
    (tmp_path / "orbit.tle").write_text(tle_text())
    orbit = ("--tle", tmp_path / "orbit.tle", "--satellite", "LOW ONE", "--site", *SITE)
    start = ("--set", "start_utc=2025-06-21T23:59:45Z", "--set", "sample_rate_hz=4e5")
    outcome, frames = link(tmp_path, *orbit, *start, "--duration", 20)
    # By Kepler, 15.1 turns a day are flown 535 km over the equator's 6378.
    up_km = 6378 * np.sin(np.radians(outcome.epochs["elevation_deg"]))
    range_km = np.sqrt(up_km**2 + 6913**2 - 6378**2) - up_km
    expected_db = np.interp(
        frames["time_s"], outcome.epochs["time_s"], 20 * np.log10(535 / range_km)
    )
    np.testing.assert_allclose(frames["esn0_db"], 15 + expected_db, atol=0.03)
    assert frames["ok"].all()


def test_bad_input_is_refused(tmp_path):
    assert "8PSK 3/5" in refusal("link", "--mcs", "8PSK 1/2", out=tmp_path)
    assert "no DVB-S2 MODCOD" in refusal("link", "--ladder", "nr", out=tmp_path)
    assert "duration_s" in refusal("link", "--duration", 0, out=tmp_path)


@pytest.mark.parametrize(
    ("last", "pilots"),
    [
        ({"phase_noise_deg": 0}, False),
        ({"phase_noise_deg": 0.2}, True),
        ({}, True),
        ({"phase_noise_deg": 0, "frames": 1, "frame_errors": 1}, True),
        (None, True),
    ],
)
def test_pilots_are_on_unless_a_fresh_report_shows_a_quiet_phase(last, pilots):
    chain, epochs = Chain(make_settings({"ladder": "dvbs2"})), blank_epochs(200)
    epochs["time_s"], epochs["epoch_s"] = np.arange(200) / 10, 0.1
    epochs["tone_1_hz"], epochs["cn0_1_dbhz"] = 20e9, 52
    for time_s in np.arange(0, 20 if last is not None else 12, 0.25):
        fields = {"phase_noise_deg": 0} if time_s < 12 else last
        chain.estimator.reports.add({"esn0_db": 15, "time_s": time_s, **fields})
    for part in np.split(epochs, 20):
        chain.process(part)
    assert epochs["pilot_fraction"][110] == 0
    assert (epochs["pilot_fraction"][-1] > 0) == pilots
