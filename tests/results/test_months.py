# SPDX-License-Identifier: GPL-3.0-or-later
"""kaisac report, over the days of this release and of earlier ones."""

import json

import numpy as np
import pytest
from gnuradio.kaisac.epochs import utc_text
from gnuradio.kaisac.propagation.seconds import SECOND
from gnuradio.kaisac.sensing.orbit import Orbit
from gnuradio.kaisac.settings import make_settings

from support.orbits import LOW, SITE, START_UTC_S
from support.runs import ROOT, read_columns, refusal, succeed

pytestmark = pytest.mark.usefixtures("no_plots")
RELEASES = ROOT / "tests" / "releases"


def run_log(folder, time_s, loss_db, *words):
    noise_db = 0.02 * np.random.default_rng(1).standard_normal(len(time_s))
    log, path = (
        np.column_stack([time_s, 60 - loss_db + noise_db]),
        folder.parent.with_suffix(".csv"),
    )
    np.savetxt(path, log, "%.2f", ",", header="time_s,cn0_dbhz", comments="")
    return succeed("run", path, "--ladder", "dvbs2", *words, out=folder)


def as_release_1_1(folder):
    """It had neither the seconds nor the attenuation, and its statistics were of fade_db."""
    (folder / "seconds.bin").unlink()
    rows = (folder / "epochs.csv").read_text().splitlines()
    columns = (RELEASES / "1.1" / "results" / "epochs.csv").read_text().splitlines()[0].count(
        ","
    ) + 1
    (folder / "epochs.csv").write_text(
        "".join(",".join(row.split(",")[:columns]) + "\n" for row in rows)
    )
    summary = json.loads((folder / "summary.json").read_text())
    summary["fade"]["deeper_s"] = [summary["duration_s"]] * 21
    (folder / "summary.json").write_text(json.dumps(summary))


def test_months_add_up_days_of_this_release_and_of_the_first(tmp_path):
    # Two hours in each month, with 10 and 20 minutes that are 8 and 25 dB down.
    for day, minutes, depth_db in (("2026-01-31", 10, 8), ("2026-02-01", 20, 25)):
        edges_s = [2900, 3000, 3000 + 60 * minutes, 3100 + 60 * minutes]
        loss_db = np.interp(np.arange(7200), edges_s, [0, depth_db, depth_db, 0])
        run_log(tmp_path / "out" / day, np.arange(7200), loss_db, "--set", "system_noise_k=0")
    (tmp_path / "out" / "2026-02-02").mkdir()
    (tmp_path / "out" / "2026-03-20").symlink_to(RELEASES / "1.0" / "results")
    (tmp_path / "out" / "2026-03-21").symlink_to(RELEASES / "1.1" / "results")
    [warning] = succeed("report", tmp_path / "out", out=tmp_path / "months").err.splitlines()
    assert "2026-02-02" in warning
    months = read_columns(tmp_path / "months" / "months.csv")
    assert months["period"].tolist() == ["2026-01", "2026-02", "2026-03", "all"]
    for share in ("running_percent", "measured_percent"):
        assert months[share][:2] == pytest.approx([200 / 31 / 24, 200 / 28 / 24], abs=0.01)
    down_s = 1200 + 200 * (25 - 17.35) / 25  # QPSK 1/4 needs 17.35 dB less than the link has
    assert months["available_percent"][[0, 1, 3]] == pytest.approx(
        [100, 100 - down_s / 72, 100 - down_s / 144], abs=0.15
    )
    assert months["fade_1_percent_db"][[0, 1, 3]] == pytest.approx([8, 25, 25], abs=0.15)
    assert np.isnan(months["fade_0.1_percent_db"]).all()
    assert read_columns(tmp_path / "months" / "events.csv")["start_utc"][1][:13] == "2026-02-01T00"
    assert "no daily results" in refusal("report", tmp_path, out=tmp_path / "none")
    day = tmp_path / "out" / "2026-01-31"
    assert "one of the station's daily folders" in refusal(
        "report", day.parent, "--overwrite", out=day
    )


def test_old_days_are_worked_out_again_and_a_storm_outlasts_midnight(tmp_path):
    time_s = np.arange(0, 2 * 86400, 10)
    # At 200 K, 5 dB of rain takes 7.88 dB.
    loss_db = np.interp(time_s - 86400, [-900, 0, 900], [0, 7.88, 0]) + 0.6 * np.cos(time_s / 13751)
    days = [tmp_path / "out" / name for name in ("2026-03-20", "2026-03-21")]
    for day, rows in zip(days, np.split(np.arange(len(time_s)), 2), strict=True):
        run_log(day, time_s[rows], loss_db[rows])
        as_release_1_1(day)
    stored = {path: path.read_bytes() for path in tmp_path.glob("out/*/*")}
    for _ in range(2):
        assert not succeed("report", tmp_path / "out", "--overwrite", out=tmp_path / "months").err
        events = read_columns(tmp_path / "months" / "events.csv")
        assert events["peak_db"].tolist() == [pytest.approx(5, abs=0.1)]
        assert read_columns(tmp_path / "months" / "months.csv")["fade_1_percent_db"][0] < 0.3
    assert {path: path.read_bytes() for path in tmp_path.glob("out/*/*")} == stored

    for day in days:
        (day / "epochs.csv").unlink()
    assert "old_statistics" in succeed("report", tmp_path / "out", out=tmp_path / "bare").err
    assert read_columns(tmp_path / "bare" / "months.csv")["fade_1_percent_db"][0] == 2


def test_an_old_pass_loses_its_range_and_not_its_rain(tmp_path):
    (tmp_path / "low.tle").write_text("\n".join(LOW))
    orbit = Orbit(make_settings({"tle": tmp_path / "low.tle", "site": SITE}))
    time_s = np.arange(-240.0, 240)
    level_db = 60 - np.interp(time_s, [0, 60, 120], [0, 4, 0]) + 0.03 * np.sin(time_s * 2)
    level_db -= 20 * np.log10(orbit.look(START_UTC_S, time_s)[1] / 550e3)
    rows = (f"{utc_text(START_UTC_S + s)},{db:.2f}" for s, db in zip(time_s, level_db, strict=True))
    (tmp_path / "a.csv").write_text("\n".join(["time,level_db", *rows]))
    day = tmp_path / "out" / "2025-06-21"
    succeed("run", tmp_path / "a.csv", "--tle", tmp_path / "low.tle", "--site", *SITE, out=day)
    as_release_1_1(day)
    succeed("report", day.parent, out=tmp_path / "months")
    for folder in (day, tmp_path / "months"):
        assert read_columns(folder / "events.csv")["peak_db"] == pytest.approx([4], abs=0.4)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data + bytes(100 * SECOND.itemsize + 7),
        lambda data: data[:50_000],
        lambda data: bytes(len(data)),
        lambda data: data[:80_000] + np.random.default_rng(1).bytes(4096) + data[84_096:],
    ],
    ids=["zeros after", "cut", "zeros", "rubbish"],
)
def test_damaged_seconds_lose_no_event(damage, tmp_path):
    day = tmp_path / "out" / "2026-03-20"
    run_log(day, np.arange(4000), np.interp(np.arange(4000), [1800, 2000, 2200], [0, 7.88, 0]))
    (day / "seconds.bin").write_bytes(damage((day / "seconds.bin").read_bytes()))
    succeed("report", day.parent, out=tmp_path / "months")
    found = read_columns(tmp_path / "months" / "events.csv")
    assert found["peak_db"].tolist() == [pytest.approx(5, abs=0.1)]
