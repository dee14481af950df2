# SPDX-License-Identifier: GPL-3.0-or-later
"""Logs that a restart has torn, that lack a header, or that hold more than one strength."""

import bz2
import gzip
import lzma
import tempfile
from pathlib import Path

import ncompress
import numpy as np
import pytest
from gnuradio.kaisac.epochs import join_epochs
from gnuradio.kaisac.logs.log import Log
from gnuradio.kaisac.problems import InputError
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.text.compression import open_bytes
from hypothesis import given
from hypothesis import strategies as st

from support.runs import refusal

ROWS = 200
LEVEL_DB = np.round(12 - 6 * np.sin(np.arange(ROWS) / 70) ** 2, 2)
STAMPS = [f"2026-06-20 10:{k // 60:02d}:{k % 60:02d}" for k in range(ROWS)]
HEADER = "time,C/N (dB),errors"
LINES = [f"{stamp},{db},0" for stamp, db in zip(STAMPS, LEVEL_DB, strict=True)]
JUNK = ["Logger 2.1 started", '16 ="Grüße', '"', "\0\0\0\0x", "a,b,c", "1,2,3,4", "2026-06-20 1"]


def read(lines, **values):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "log.txt")).write_text("\n".join(lines) + "\n")
        log = Log([path], make_settings(values))
        epochs = join_epochs(list(log.batches()))
    return epochs["level_db"], [notice.message for notice in log.notices()]


@given(st.dictionaries(st.integers(150, ROWS), st.sampled_from(JUNK), min_size=1, max_size=3))
def test_junk_lines_are_counted_and_every_row_is_used(junk):
    lines = list(LINES)
    for at in sorted(junk, reverse=True):
        lines.insert(at, junk[at])
    level_db, [message] = read([HEADER, *lines])
    assert level_db.tolist() == LEVEL_DB.tolist()
    assert f"{len(junk)} that could not be read, first in line {min(junk) + 2} " in message


@given(st.integers(1, len(LINES[100]) - 3), st.sampled_from(["", HEADER, "banner", LINES[101]]))
def test_a_torn_row_gives_no_wrong_level(length, sequel):
    level_db, [message] = read([HEADER, *LINES[:100], LINES[100][:length] + sequel, *LINES[102:]])
    assert level_db.tolist() == np.delete(LEVEL_DB, [100, 101]).tolist()
    assert "line 102 " in message


@pytest.mark.parametrize("time_s", [4950, 4])
def test_one_row_with_a_torn_time_is_left_out(time_s):
    rows = [f"{time_s if k == 50 else k},{db}" for k, db in enumerate(LEVEL_DB)]
    level_db, [message] = read(["time_s,snr_db", *rows])
    assert level_db.tolist() == np.delete(LEVEL_DB, 50).tolist() and "line 52 " in message


def test_headings_that_change_and_mostly_junk_are_refused():
    with pytest.raises(InputError, match="line 102: the headings change"):
        read([HEADER, *LINES[:100], "time,errors,C/N (dB)", *LINES[100:]])
    with pytest.raises(InputError, match="line 102: "):
        read([HEADER, *LINES[:100], *["no,data,here"] * 100])


@pytest.mark.parametrize(
    ("mark", "columns"),
    [
        (",", "time,C/N,errors"),
        (";", ["time", "C/N (dB)", "errors"]),
        ("\t", "time; cn_db; errors"),
        ("  ", "date time snr errors"),
    ],
)
def test_columns_names_those_of_a_log_without_a_header(mark, columns):
    lines = [line.replace(",", mark) for line in LINES]
    with pytest.raises(InputError, match="columns="):
        read(lines)
    level_db, messages = read(lines, columns=columns)
    assert (level_db.tolist(), messages) == (LEVEL_DB.tolist(), [])
    with pytest.raises(InputError, match="names 5 columns"):
        read(lines, columns="time,a,b,c,snr")


@pytest.mark.parametrize(
    ("locked", "unlocked"),
    [
        (
            "{} Lock   (0x1f) Quality= Good Signal= -41.00dBm C/N= {}dB preBER= 1.2x10^-3",
            "{} Carrier(0x03) Signal= -48.00dBm C/N= 1.00dB preBER= 1",
        ),
        ("[{}] Lock   (0x1f) Signal= 75.00% C/N= {}dB", "[{}]        (0x00) Signal= 12.00%"),
        ('time="{}", lock=yes, snr={} dB', 'time="{}", lock=no, snr='),
    ],
)
def test_lines_of_names_and_values_are_a_log(locked, unlocked):
    lines = [locked.format(*row) for row in zip(STAMPS, LEVEL_DB, strict=True)]
    lines[50] = unlocked.format(STAMPS[50])
    level_db, _ = read(["using demux 'dvb0.demux0'", *lines])
    np.testing.assert_array_equal(level_db, np.where(np.arange(ROWS) == 50, np.nan, LEVEL_DB))


@pytest.mark.parametrize(
    ("heading", "wins"),
    [("Signal (dBm)", False), ("RSSI", False), ("Power (dBm)", False), ("Beacon (dBm)", True)],
)
def test_a_ratio_to_the_noise_wins_over_a_tuners_input_level(heading, wins):
    lines = [f"{stamp},-41,{db}" for stamp, db in zip(STAMPS, LEVEL_DB, strict=True)]
    assert read([f"time,{heading},C/N (dB)", *lines])[0][0] == (-41 if wins else 12)


def test_a_column_of_zeros_is_no_measurement():
    lines = [f"{stamp},0,{db}" for stamp, db in zip(STAMPS, LEVEL_DB, strict=True)]
    with pytest.raises(InputError, match="'sinr' is 0 throughout"):
        read(["time,sinr,latency_ms", *lines])
    assert read(["time,sinr,rssi", *lines])[0].tolist() == LEVEL_DB.tolist()


@pytest.mark.parametrize("module", [gzip, bz2, lzma, ncompress])
def test_a_file_that_unpacks_to_too_much_is_refused_early(module, tmp_path):
    text = "\n".join([HEADER, *LINES, ""]).encode()
    (path := tmp_path / "log.csv.gz").write_bytes(module.compress(text))
    with open_bytes(path) as file:
        assert file.read() == text
    path.write_bytes(module.compress(text + b"\n" * 10_000_000))
    assert "200 times its size" in refusal("run", path, out=tmp_path / "out")
