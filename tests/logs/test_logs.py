# SPDX-License-Identifier: GPL-3.0-or-later
"""Logs as stations save them."""

import itertools
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.epochs import join_epochs
from gnuradio.kaisac.logs.log import Log
from gnuradio.kaisac.results.tables import epoch_rows
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.simulation.level_log import read_level_log
from gnuradio.kaisac.text import table
from hypothesis import given
from hypothesis import strategies as st

from support.generators import score
from support.runs import DATA, refusal, succeed
from support.signals import epoch_times, flare_tecu, process, tracked, write_log

START = datetime(2026, 6, 20, 23, 58, tzinfo=timezone.utc)
TIME_S = np.arange(0, 400, 2.0)
MOMENTS = [START + timedelta(seconds=second) for second in TIME_S]
UNIX_S = START.timestamp() + TIME_S
FADE_DB = (8 * np.exp(-(((TIME_S - 260) / 40) ** 2))).round(2)
LEVEL_DBM = -71.25 - FADE_DB
LOGS = DATA / "logs"


def stamps(form):
    return [f"{moment:{form}}" for moment in MOMENTS]


TIMES = [
    {"Time": stamps("%Y-%m-%d %H:%M:%S")},
    {"DATETIME": stamps("%d.%m.%Y %H:%M:%S")},
    {"Date/Time (UTC)": stamps("%m/%d/%Y %I:%M:%S %p")},
    {"ts": stamps("%d-%b-%Y %H:%M:%S.000")},
    {"Timestamp": stamps("%Y%m%d%H%M%S")},
    {"Time (UTC+2)": [f"{one + timedelta(hours=2):%Y-%m-%d %H:%M:%S}" for one in MOMENTS]},
    {"Date (dd/mm/yyyy)": stamps("%d/%m/%Y"), "UTC": stamps("%H:%M:%S")},
    {"date": stamps("%Y%m%d"), "time": stamps("%H%M%S")},
    {"Date": stamps("%Y-%m-%d"), "Seconds of day": UNIX_S % 86400},
    {
        name: stamps(f"%{code}")
        for name, code in zip(("Year", "Month", "Day", "Hour", "Min", "Sec"), "YmdHMS", strict=True)
    },
    {"yr": stamps("%Y"), "Day of year": stamps("%j"), "Time": stamps("%H:%M:%S")},
    {"unixtime": UNIX_S},
    {"Time (s)": UNIX_S},
    {"epoch_ms": (1000 * UNIX_S).astype(int)},
    {"unix_ms": UNIX_S},
    {"t_ns": UNIX_S.astype(int) * 10**9},
    {"MJD": [f"{40587 + one / 86400:.10f}" for one in UNIX_S]},
    {"Date": [f"{25569 + one / 86400:.10f}" for one in UNIX_S]},
]
LEVELS = [
    {"Beacon level (dBm)": LEVEL_DBM},
    {"BEACONLEVELDBM": LEVEL_DBM},
    {"RxPower [dBW]": LEVEL_DBM - 30},
    {"rssi": LEVEL_DBM},
    {"Astra 3B (dBm)": LEVEL_DBM},
    {"Signal": [f"{one:.2f} dBm" for one in LEVEL_DBM]},
    {"Pwr_uW": 10 ** (LEVEL_DBM / 10 + 3)},
    {"Received power (\N{MICRO SIGN}W)": 10 ** (LEVEL_DBM / 10 + 3)},
    {"Power, watts": 10 ** (LEVEL_DBM / 10 - 3)},
    {"C/No dBHz": 52 - FADE_DB},
    {"C/N\N{SUBSCRIPT ZERO} [dB-Hz]": 52 - FADE_DB},
    {"C N0 D B Hz": 52 - FADE_DB},
    {"SNR": 20 - FADE_DB},
    {"Rain att. (dB)": FADE_DB},
    {"Path loss (dB)": 210 + FADE_DB},
    {"Es/No": 15 - FADE_DB},
    {"MER (dB)": 15 - FADE_DB},
]
OTHERS = {
    "Signal lock": 1,
    "Loss of lock": 0,
    "Input attenuation (dB)": 10,
    "Signal quality (%)": 89,
    "Noise level (dBm)": -95.5,
    "Tx power (W)": 4,
    "LNB voltage": 13.2,
    "Uptime (s)": 7,
    "Integration time (ms)": 100,
    "Rain rate (mm/h)": 0.4,
    "Rain": 0.2,
    "Comment": "all well",
    "Site elevation (m)": 412,
}


def write(path, columns, delimiter=",", encoding="utf-8"):
    rows = zip(*(np.broadcast_to(cells, len(TIME_S)) for cells in columns.values()), strict=True)
    lines = [delimiter.join(f'"{name}"' if delimiter in name else name for name in columns)]
    lines += [delimiter.join(map(str, row)) for row in rows]
    path.write_text("\n".join(lines) + "\n", encoding)
    return path


def read(*paths, **values):
    log = Log(paths, make_settings(values))
    return join_epochs(list(log.batches())), log


def loss_db(epochs):
    level_db = np.fmax(np.fmax(epochs["cn0_1_dbhz"], epochs["level_db"]), epochs["esn0_db"])
    return level_db[0] - level_db


def check(path):
    epochs, _ = read(path)
    np.testing.assert_allclose(epochs["time_s"], TIME_S, atol=1e-4)
    np.testing.assert_allclose(epochs["utc_s"], UNIX_S, atol=1e-4, rtol=0)
    np.testing.assert_allclose(loss_db(epochs), FADE_DB, atol=1e-6)


@pytest.mark.parametrize("time", TIMES, ids=" ".join)
def test_each_form_of_time(time, tmp_path):
    check(write(tmp_path / "log.csv", time | LEVELS[0]))


@pytest.mark.parametrize("level", LEVELS, ids=" ".join)
def test_each_spelling_of_a_level(level, tmp_path):
    path = write(tmp_path / "log.csv", TIMES[0] | OTHERS | level)
    check(path)
    np.testing.assert_allclose(read_level_log(path)[0](TIME_S), FADE_DB, atol=0.01)


@given(
    st.sampled_from(TIMES),
    st.sampled_from(LEVELS),
    st.sets(st.sampled_from(sorted(OTHERS))),
    st.sampled_from([str, str.upper, str.lower]),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.randoms(use_true_random=False),
)
def test_order_other_columns_units_and_form_change_nothing(
    tmp_path_factory, time, level, others, case, delimiter, encoding, random
):
    columns = list((time | level | {name: OTHERS[name] for name in sorted(others)}).items())
    random.shuffle(columns)
    path = tmp_path_factory.mktemp("log") / "log.csv"
    check(write(path, {case(name): cells for name, cells in columns}, delimiter, encoding))


def test_spaces_a_title_and_a_row_of_units(tmp_path):
    rows = [f"  {t:.0f}   {10 ** (db / 10):.9e}" for t, db in zip(UNIX_S, LEVEL_DBM, strict=True)]
    (tmp_path / "a.txt").write_text("\n".join(["Roof dish", "# time  power", "s mW", *rows, ""]))
    check(tmp_path / "a.txt")


@pytest.mark.parametrize("fill", [-999, 9999, -99.9, 0, -32768, "LOS", "-inf"])
def test_a_fill_value_is_no_level(fill, tmp_path):
    cells = [fill if k % 50 == 7 else level for k, level in enumerate(LEVEL_DBM)]
    epochs, log = read(write(tmp_path / "log.csv", TIMES[0] | {"Level (dBm)": cells}))
    assert np.flatnonzero(np.isnan(epochs["level_db"])).tolist() == [7, 57, 107, 157]
    assert "4 with a fill value, first in line 9" in log.notices()[0].message


def test_a_true_level_that_looks_like_a_fill_value_stays(tmp_path):
    epochs, log = read(write(tmp_path / "log.csv", TIMES[0] | {"Level (dBm)": -99 - FADE_DB}))
    assert np.isfinite(epochs["level_db"]).all() and not log.notices()


def test_a_receiver_without_lock_has_no_level(tmp_path):
    columns = TIMES[0] | {"Level (dBm)": -70, "Lock": np.where(FADE_DB > 4, "no", "yes")}
    epochs = process(read(write(tmp_path / "log.csv", columns))[0], ladder="dvbs2")
    assert not epochs["rung"][FADE_DB > 4].any() and epochs["rung"][-1] > 0


@given(st.lists(st.integers(0, 196), max_size=20), st.lists(st.integers(0, 199), max_size=20))
def test_rows_that_are_doubled_or_a_little_late(tmp_path_factory, swaps, doubles):
    path = write(tmp_path_factory.mktemp("log") / "log.csv", TIMES[0] | LEVELS[0])
    header, *rows = path.read_text().splitlines()
    places = [k + 2.5 * (k in swaps) for k in range(200)] + doubles
    path.write_text(
        "\n".join(
            [
                header,
                *(
                    row
                    for _, row in sorted(
                        zip(places, rows + [rows[k] for k in doubles], strict=True)
                    )
                ),
            ]
        )
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(table, "_CHUNK_CHARS", 1000)
        check(path)


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ({"Time": stamps("%Y-%m-%d %H:%M")} | LEVELS[0], "a spreadsheet may have cut its seconds"),
        (
            TIMES[0] | {"Level A (dBm)": -70, "Level B (dBm)": -80},
            "'Level A .* and 'Level B .*level_column",
        ),
        (TIMES[0] | OTHERS, "a level or a fade"),
        (TIMES[0] | {"Level (dBm)": "71.5-"}, "is not a number"),
        (TIMES[0] | {"Power": 10 ** (LEVEL_DBM / 10)}, "not to be in dB"),
        (TIMES[0] | {"Fade (dB)": -FADE_DB}, "must count upward"),
        (TIMES[0] | {"Phase 1": 0.5, "Phase 2": 0.5}, "needs a unit"),
    ],
)
def test_what_is_ambiguous_is_refused(columns, cause, tmp_path):
    with pytest.raises(kaisac.InputError, match=cause):
        read(write(tmp_path / "log.csv", columns))


def test_level_column_chooses_and_a_simulation_takes_the_first_with_a_warning(tmp_path):
    path = write(
        tmp_path / "log.csv", TIMES[0] | {"Level A (dBm)": -70, "Level B (dBm)": LEVEL_DBM}
    )
    np.testing.assert_allclose(
        loss_db(read(path, level_column="level b dbm")[0]), FADE_DB, atol=1e-9
    )
    fade_db, _, (notice,) = read_level_log(path)
    assert not fade_db(TIME_S).any()
    assert all(word in notice.message for word in ("Level A", "Level B", "level_column"))


@pytest.mark.parametrize("dated", [True, False])
def test_daily_logs_in_any_order_that_overlap(dated, tmp_path):
    time = TIMES[0] if dated else {"minute_of_day": UNIX_S % 86400 / 60}
    header, *rows = write(tmp_path / "all", time | LEVELS[0]).read_text().splitlines()
    for name, part in (("z_2026-06-20", rows[:65]), ("a_20260621", rows[60:])):
        (tmp_path / f"{name}.csv").write_text("\n".join([header, *part]))
    for paths in itertools.permutations(tmp_path.glob("*.csv")):
        epochs, log = read(*paths)
        np.testing.assert_allclose(epochs["utc_s"], UNIX_S, atol=1e-4, rtol=0)
        np.testing.assert_allclose(epochs["time_s"], TIME_S, atol=1e-4)
        assert log.summary()["rows_dropped"] == {"with the time of another": 5}


def test_daily_logs_may_gain_a_column_but_not_change_their_unit(tmp_path):
    first = write(tmp_path / "a.csv", {"unix": UNIX_S} | LEVELS[0])
    later = {"unix": UNIX_S + 400}
    epochs, _ = read(first, write(tmp_path / "b.csv", later | LEVELS[0] | {"esn0_db": 12}))
    assert epochs["reports"].tolist() == [0] * 200 + [1] * 200
    with pytest.raises(kaisac.InputError, match="or its unit"):
        read(first, write(tmp_path / "b.csv", later | {"Level (dBW)": LEVEL_DBM - 30}))


def test_a_level_gives_its_fade_and_no_cn0_and_so_does_a_stations_folder(tmp_path, no_plots):
    link = ("--ladder", "dvbs2", "--esn0", 15)
    header, *rows = write(tmp_path / "all", TIMES[0] | LEVELS[0]).read_text().splitlines()
    for day, part in (("2026-06-20", rows[:60]), ("2026-06-21", rows[60:])):
        (tmp_path / "log.csv").write_text("\n".join([header, *part]))
        succeed("run", tmp_path / "log.csv", *link, out=tmp_path / "station" / day)
    run = succeed("run", tmp_path / "station", *link, out=tmp_path / "station" / "again")
    np.testing.assert_allclose(run.epochs["time_s"], TIME_S)
    np.testing.assert_allclose(run.epochs["fade_db"], FADE_DB, atol=0.2)
    assert np.isnan(run.epochs["cn0_1_dbhz"]).all()
    assert run.summary["tones"][0]["mean_cn0_dbhz"] is None
    assert "'level_db' as a level in dB" in run.out


def test_an_attenuation_that_starts_in_rain_is_believed(tmp_path):
    epochs, _ = read(write(tmp_path / "log.csv", TIMES[0] | {"Attenuation (dB)": 6 + FADE_DB}))
    np.testing.assert_allclose(process(epochs, ladder="dvbs2")["fade_db"], 6 + FADE_DB, atol=0.2)


def test_a_wrapped_phase_is_unwrapped_through_a_doppler_that_aliases(tmp_path):
    time_s = epoch_times(1500)
    epochs = tracked(time_s, 12 + flare_tecu(time_s, 1000), range_m=1e-4 * time_s**2)
    true_rad = epochs["phase_1_rad"].copy()
    for name in ("phase_1_rad", "phase_2_rad"):
        epochs[name] %= 2 * np.pi
    found_rad = read(write_log(tmp_path / "log.csv", epochs))[0]["phase_1_rad"]
    assert np.ptp(found_rad - true_rad) < 1e-4 < 4 * np.pi < abs(true_rad[-1] - true_rad[-2])


@given(
    st.floats() | st.floats(-100, 100) | st.integers(-(10**5), 10**5).map(lambda k: k / 2000),
    st.floats(4e8, 4e9),
)
def test_a_row_is_written_as_printf_would(value, utc_s):
    epochs = kaisac.blank_epochs(1)
    epochs["utc_s"], epochs["cn0_1_dbhz"], epochs["p_out"] = utc_s, value, value
    cells = epoch_rows(epochs, load_ladder(make_settings({}))).decode().split(",")
    moment = np.datetime64(int(np.rint(utc_s * 1e3)), "ms")
    expected = [f"{moment}Z", f"{value:.3f}", f"{value:.4g}"]
    assert [cells[1], cells[6], cells[19]] == [cell.replace("nan", "") for cell in expected]


@pytest.mark.shared
@pytest.mark.parametrize(
    "names",
    [
        *("attenuation", "cn0", "date_and_time", "dbm", "fill_values", "midnight", "milliwatts"),
        *("status_columns", "uneven_rows", "unix", "day_2 day_1"),
    ],
)
def test_the_shared_level_logs(names):
    epochs = process(read(*(LOGS / f"{name}.csv" for name in names.split()))[0], ladder="dvbs2")
    assert np.nanmax(epochs["fade_db"]) == pytest.approx(8, abs=0.15)
    assert epochs["time_s"][np.nanargmax(epochs["fade_db"])] == pytest.approx(800, abs=10)
    assert names == "midnight" or epochs["utc_s"][0] == pytest.approx(1781999400, abs=1)


@pytest.mark.shared
def test_the_shared_phase_logs(tmp_path):
    gps = {"tones_hz": (1575.42e6, 1227.6e6)}
    degrees, radians = (
        process(read(path, **gps)[0])
        for path in (LOGS / "phase_degrees.csv", DATA / "gnss" / "ankr_20031028_G09.csv")
    )
    np.testing.assert_allclose(degrees["dvtec_tecu"], radians["dvtec_tecu"], atol=0.01)
    np.testing.assert_array_equal(degrees["alarm"], radians["alarm"])
    assert "wrapped" in refusal("run", LOGS / "phase_wrapped.csv", out=tmp_path)


@pytest.mark.shared
def test_a_real_modems_log_runs_as_it_was_published(tmp_path):
    words = (DATA / "links" / "modem_esno.csv.bz2", "--ladder", "dvbs2", "--delay", 30)
    scored = score.score_log(succeed("run", *words, out=tmp_path).folder)
    assert scored["outage"] <= 0.001 and scored["fade_outage"] <= 0.003
    assert scored["throughput"] >= 0.9
