# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording is tracked where it lies in the page cache, and may change meanwhile."""

import os

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.kaisac import beacon_tracker
from gnuradio.kaisac.blocks.ends import EpochSink
from gnuradio.kaisac.epochs import copy_epochs, join_epochs
from gnuradio.kaisac.inputs.kinds import open_source
from gnuradio.kaisac.inputs.run import Run
from gnuradio.kaisac.problems import InputError
from gnuradio.kaisac.settings import make_settings

from support.signals import noisy_tone, sample_times, write_sigmf

RATE_HZ, TONE_HZ = 1e6, 19.68e9
SETTINGS = make_settings({"tones_hz": [TONE_HZ]})


def recorded(folder, datatype="cf32_le", seconds=3, header_bytes=0):
    """It is longer than two of the mapped windows."""
    samples = noisy_tone(2 * np.pi * 41e3 * sample_times(seconds, RATE_HZ), RATE_HZ, 55, 0)
    if datatype == "ci16_le":
        samples = np.rint(samples.view(np.float32) * 500).astype("<i2")
    capture = {"frequency": TONE_HZ, "header_bytes": header_bytes}
    data = bytes(header_bytes) + samples.tobytes()
    return write_sigmf(folder / "tone", data, RATE_HZ, [capture], datatype)


def flowgraph(meta):
    return Run(open_source([meta], SETTINGS), SETTINGS)


@pytest.mark.parametrize("datatype", ["cf32_le", "ci16_le"])
@pytest.mark.parametrize("header_bytes", [0, 3, 44])
def test_it_gives_the_same_bits_as_a_stream_of_its_samples(tmp_path, datatype, header_bytes):
    meta, mapped, streamed = recorded(tmp_path, datatype, 5, header_bytes), [], []
    flowgraph(meta).run(lambda epochs: mapped.append(copy_epochs(epochs)))
    top = gr.top_block()
    data = meta.with_suffix(".sigmf-data")
    data.write_bytes(data.read_bytes()[header_bytes:])
    sample_type, size = {"cf32_le": ("fc32", 8), "ci16_le": ("sc16", 4)}[datatype]
    top.connect(
        blocks.file_source(size, str(data)),
        beacon_tracker(tones_hz=[TONE_HZ], sample_rate_hz=RATE_HZ, sample_type=sample_type),
        EpochSink(lambda epochs: streamed.append(copy_epochs(epochs))),
    )
    top.run()
    mapped, streamed = join_epochs(mapped), join_epochs(streamed)
    assert len(mapped) == 50 and mapped["locked_1"][10:].all()
    for name in ("phase_1_rad", "cn0_1_dbhz"):
        np.testing.assert_array_equal(mapped[name], streamed[name])


# The last two leave a part of the last page, whose rest reads as zeros with no signal.
@pytest.mark.parametrize("left_bytes", [0, 1 << 23, 10_000_001, 24_000_000 - 8])
def test_a_file_that_is_cut_once_it_is_open_gives_a_message(tmp_path, left_bytes):
    run = flowgraph(meta := recorded(tmp_path))
    os.truncate(meta.with_suffix(".sigmf-data"), left_bytes)
    with pytest.raises(InputError, match=r"tone\.sigmf-data: cannot be read to its end"):
        run.run(len)


def test_clipping_late_in_a_long_recording_is_found(tmp_path):
    meta = recorded(tmp_path, seconds=5)
    values = np.memmap(meta.with_suffix(".sigmf-data"), np.float32)
    limit = np.abs(values).max()
    values[-len(values) // 5 :] = np.clip(20 * values[-len(values) // 5 :], -limit, limit)
    expected = np.mean(np.abs(values) == limit)
    values.flush()
    [message] = [one.message for one in flowgraph(meta).run(len) if one.code == "clipping"]
    assert float(message.split("about ")[1].split("%")[0]) == pytest.approx(
        100 * expected, rel=0.15
    )
