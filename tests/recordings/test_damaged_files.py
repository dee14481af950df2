# SPDX-License-Identifier: GPL-3.0-or-later
"""Every parser either reads a damaged file or refuses it with an InputError."""

import contextlib
import tracemalloc

import numpy as np
import pytest
from gnuradio import kaisac
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.logs.log import Log
from gnuradio.kaisac.recordings.containers import open_recordings
from gnuradio.kaisac.sensing.calibration import load_calibration
from gnuradio.kaisac.sensing.orbit import Orbit
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.settings_file import read_settings
from gnuradio.kaisac.simulation.level_log import read_level_log
from gnuradio.kaisac.study.flares import find_flares
from gnuradio.kaisac.study.trial import frozen_calibration
from gnuradio.kaisac.text.cells import parse_number, parse_utc_s
from gnuradio.kaisac.values import parse_frequency
from gnuradio.kaisac.xrays.reader import read_xrays
from hypothesis import given, settings
from hypothesis import strategies as st

from support.containers import CONTAINERS
from support.orbits import LOW
from support.xrays import flux_w_m2, write_json

WORDS = [
    b"\0\0\0\0",
    b"\xff\xff\xff\xff",
    b"\x7f\xf0",
    b"nan",
    b"inf",
    b"1e999",
    b"9" * 30,
    b"-",
    b'"',
    b"\n",
    b",",
    b";",
    b"[",
    b"\xff\xfe",
]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 1500),
        st.integers(0, 8),
        st.sampled_from(WORDS) | st.binary(max_size=4),
        st.booleans(),
    ),
    min_size=1,
    max_size=4,
)
KEPT = st.just(1.0) | st.floats(0, 1)
DEFAULTS = make_settings({})


def damaged(content, edits, kept):
    content = bytearray(content)
    for at, removed, added, in_place in edits:
        at %= len(content) + 1
        content[at : at + (len(added) if in_place else removed)] = added
    return bytes(content[: round(kept * len(content))])


def survives(read, path, original, edits, kept):
    path.write_bytes(damaged(original, edits, kept))
    tracemalloc.start()
    try:
        with contextlib.suppress(kaisac.InputError):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "name", ["hdsdr", "kiwi", "rf64", "inline", "detached", "archive", "stem", "sdriq"]
)
def test_recordings(name, tmp_path):
    named = CONTAINERS[name](tmp_path, np.ones(2000, np.complex64) / 2, 4000, 20.2e9)
    suffix = {"detached": ".hdr", "stem": ".sigmf-meta"}.get(name, "")
    path = named.with_name(named.name + suffix)
    original = path.read_bytes()

    def read(_):
        for recording in open_recordings(named, DEFAULTS):
            size = recording.data_path.stat().st_size
            assert all(0 <= at <= at + length <= size for at, length in recording.extents if length)
            kaisac.recording_source(path=named)

    @settings(max_examples=150)
    @given(EDITS, KEPT)
    def check(edits, kept):
        survives(read, path, original, edits, kept)

    assert open_recordings(named, DEFAULTS)[0].samples == 2000
    check()


def run_log(path):
    chain = Chain(DEFAULTS)
    for epochs in Log([path], DEFAULTS).batches():
        chain.process(epochs)


ROWS = "".join(f"2025-06-21T11:00:{k:02d}Z,{k * 1.5},{k * 1.4},40,0,5{k % 3}\n" for k in range(20))
TEXTS = {
    "phase log": (
        run_log,
        "time_utc,phase_1_rad,phase_2_rad,elevation_deg,arc,cn0_1_dbhz\n" + ROWS,
    ),
    "level log": (
        read_level_log,
        "time_s;level_dbm\n" + "".join(f"{k};-1{k},5\n" for k in range(9)),
    ),
    "ladder": (
        lambda path: load_ladder(make_settings({"ladder": path})),
        "mcs,efficiency_bps_hz,esn0_db,sigma_db,most_pilots,pilot_levels\nA,1,2,0.1,0.1,2\nB,2,5,0.2,0.1,3\n",
    ),
    "settings": (
        lambda path: make_settings(read_settings(path)),
        'format_version = 1\n[signal]\ntones_hz = ["20.2 GHz", 19.7e9]\n'
        '[control]\ngate = 0.2\nseed = 4\ntle = ""\n',
    ),
    "tle": (
        lambda path: Orbit(make_settings({"tle": path, "site": (52, 0, 0)})),
        "\n".join(["LOW ONE", *LOW]),
    ),
    "x-ray csv": (
        read_xrays,
        "time_tag,B_QUAL_FLAG,B_AVG\n"
        + "".join(f"2017-09-06 12:0{k}:00,0,{k + 1}e-5\n" for k in range(9)),
    ),
    "x-ray text": (
        read_xrays,
        ":Data_list: x\n# Source: GOES-15\n# Julian\n"
        + "".join(f"2013 02 27  000{k}  56350 0  1.00e-09  {k + 1}.00e-07\n" for k in range(9)),
    ),
    "x-ray json": (lambda path: find_flares(read_xrays(path)), None),
    "calibration": (lambda path: load_calibration(make_settings({"calibration": path})), None),
}


@pytest.mark.parametrize("name", TEXTS)
def test_texts(name, tmp_path):
    (read, text), path = TEXTS[name], tmp_path / "file.txt"
    if name == "x-ray json":
        time_s = np.arange(5100, 5700, 60)
        text = write_json(path, time_s, flux_w_m2(time_s)).read_text()
    path.write_text(text or frozen_calibration(make_settings({"epoch_s": 1})).text())
    original = path.read_bytes()

    @settings(max_examples=200)
    @given(EDITS, KEPT)
    def check(edits, kept):
        survives(read, path, original, edits, kept)

    read(path)
    check()


@given(st.text("0123456789.,:-+/ eETZkMGHz\N{MINUS SIGN}", max_size=30))
def test_a_cell_gives_a_number_or_a_value_error(cell):
    for parse in (parse_frequency, parse_utc_s, lambda text: parse_number(text, ",")):
        with contextlib.suppress(ValueError):
            assert isinstance(parse(cell), float)


@given(st.integers(1, 10**12))
def test_each_spelling_of_a_frequency_is_exact(hz):
    giga = f"{hz // 10**9}.{hz % 10**9:09d}"
    assert {
        parse_frequency(text) for text in (f"{hz}", f"{giga}G", f"{giga} GHz", f"{giga}e9")
    } == {hz}
