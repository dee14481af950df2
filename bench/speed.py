# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the speed and memory of `kaisac run`, and compares it with GNU Radio's own blocks."""

import os
import subprocess
import sys
import time

import numpy as np
from gnuradio import analog, blocks, filter, gr, kaisac
from gnuradio.kaisac.inputs.kinds import open_source
from gnuradio.kaisac.inputs.run import Run
from gnuradio.kaisac.settings import make_settings

from support import theory
from support.chains import STAGES
from support.runs import succeed
from support.signals import noisy_tone, sample_times, stored_commands, write_sigmf

from .common import benchmark, scratch, table

RATE_HZ = 10e6
OFFSETS_HZ = (410e3, -270e3)
LARGE_BUFFER = 1 << 20
BUFFER_OF_2_MB = 1 << 18
ROUNDS = 5


def write_pair(folder, seconds, datatype, cn0_dbhz=52):
    """Write a recording of each tone by repeating one second of samples.

    That second holds a whole number of cycles, so the phase is continuous.
    """
    folder.mkdir()
    metas = []
    for k, (tone_hz, offset_hz) in enumerate(zip(theory.KA_HZ, OFFSETS_HZ, strict=True)):
        second = noisy_tone(2 * np.pi * offset_hz * sample_times(1, RATE_HZ), RATE_HZ, cn0_dbhz, k)
        if datatype == "ci16_le":
            second = np.rint(second.view(np.float32) * 500).astype("<i2")
        metas.append(
            write_sigmf(
                folder / f"tone{k}", b"", RATE_HZ, [{"frequency": tone_hz - offset_hz}], datatype
            )
        )
        with metas[-1].with_suffix(".sigmf-data").open("wb") as file:
            for _ in range(seconds):
                second.tofile(file)
    return metas


def stock(metas, taps=None):
    top = gr.top_block()
    for meta, offset_hz in zip(metas, OFFSETS_HZ, strict=True):
        chain = [blocks.file_source(gr.sizeof_gr_complex, str(meta.with_suffix(".sigmf-data")))]
        if taps is not None:
            chain += [
                filter.freq_xlating_fir_filter_ccf(200, taps, offset_hz, RATE_HZ),
                analog.pll_refout_cc(0.01, 0.1, -0.1),
            ]
        for block in chain:
            block.set_min_output_buffer(0, LARGE_BUFFER)
        top.connect(*chain, blocks.null_sink(gr.sizeof_gr_complex))
    top.run()


def five_blocks(metas, with_blocks=True, buffer_items=0):
    """Run File Sources into gr-kaisac's five blocks, or into Null Sinks if not `with_blocks`."""
    top, inbox = gr.top_block(), blocks.message_debug()
    centers_hz = np.subtract(theory.KA_HZ, OFFSETS_HZ)
    tracker = kaisac.beacon_tracker(sample_rate_hz=RATE_HZ, centers_hz=centers_hz)
    for port, meta in enumerate(metas):
        source = blocks.file_source(gr.sizeof_gr_complex, str(meta.with_suffix(".sigmf-data")))
        if buffer_items:
            source.set_min_output_buffer(0, buffer_items)
        top.connect(
            source, (tracker, port) if with_blocks else blocks.null_sink(gr.sizeof_gr_complex)
        )
    if with_blocks:
        top.connect(tracker, *(stages := [stage() for stage in STAGES]))
        top.msg_connect(stages[-1], "status", inbox, "store")
    top.run()
    if with_blocks:
        assert stored_commands(inbox)[-1]["locked_2"] == 1


def tracked(metas):
    """Do the work of `kaisac run` without drawing the results page, and return the summary."""
    with scratch() as folder:
        run = Run(open_source(metas, settings := make_settings({})), settings)
        return run.fill(run.results_in(folder))


def ours(metas):
    summary = tracked(metas)
    assert summary["arcs"] == 1 and summary["tones"][1]["locked_fraction"] > 0.7


def searching(metas):
    assert "no_tone" in [warning["code"] for warning in tracked(metas)["warnings"]]


def cpu_s(function, *arguments):
    start = time.process_time()
    function(*arguments)
    return time.process_time() - start


@benchmark("speed")
def speed():
    short_s, long_s = 2, 42
    low_pass = filter.firdes.low_pass(1, RATE_HZ, 15e3, 20e3)
    runs = {
        f"Stock chain, {len(low_pass)}-tap low-pass": (
            "cf32_le",
            lambda metas: stock(metas, low_pass),
        ),
        "Stock chain, 200-tap mean": ("cf32_le", lambda metas: stock(metas, [1 / 200] * 200)),
        "Reading alone": ("cf32_le", stock),
        "`kaisac run`, cf32": ("cf32_le", ours),
        "`kaisac run`, ci16": ("ci16_le", ours),
        "`kaisac run`, cf32, searching in noise": ("noise", searching),
    }
    with scratch() as folder:
        pairs = {
            datatype: [
                write_pair(folder / f"{datatype}{s}", s, datatype) for s in (short_s, long_s)
            ]
            for datatype in ("cf32_le", "ci16_le")
        }
        pairs["noise"] = [write_pair(folder / f"{s}", s, "cf32_le", 0) for s in (short_s, long_s)]
        os.sync()
        times_s = np.array(
            [
                [
                    [cpu_s(run, metas) for metas in pairs[datatype]]
                    for datatype, run in runs.values()
                ]
                for _ in range(ROUNDS)
            ]
        )
    speeds = 2 * (long_s - short_s) * RATE_HZ / np.diff(np.median(times_s, 0)).ravel() / 1e6
    rows = [
        [name, f"{one:.0f}", f"{one / speeds[0]:.2f}", f"{one / speeds[2]:.0%}"]
        for name, one in zip(runs, speeds, strict=True)
    ]
    return table(
        [
            "",
            "Million samples per CPU second",
            "Speed relative to the first row",
            "Speed relative to reading alone",
        ],
        rows,
    )


@benchmark("flowgraph-speed")
def flowgraph_speed():
    short_s, long_s = 2, 42
    runs = {
        "File Sources into Null Sinks": lambda metas: five_blocks(metas, False),
        "File Sources into Null Sinks, with buffers of 2 MB": lambda metas: five_blocks(
            metas, False, BUFFER_OF_2_MB
        ),
        "File Sources into the five blocks": five_blocks,
    }
    with scratch() as folder:
        pairs = [write_pair(folder / str(s), s, "cf32_le") for s in (short_s, long_s)]
        os.sync()
        times_s = [
            [[cpu_s(run, metas) for metas in pairs] for run in runs.values()] for _ in range(ROUNDS)
        ]
    speeds = 2 * (long_s - short_s) * RATE_HZ / np.diff(np.median(times_s, 0)).ravel() / 1e6
    rows = [
        [name, f"{one:.0f}", f"{one / speeds[0]:.0%}", f"{one / speeds[1]:.0%}"]
        for name, one in zip(runs, speeds, strict=True)
    ]
    return table(
        [
            "",
            "Million samples per CPU second",
            "Speed relative to the first row",
            "Speed relative to the second row",
        ],
        rows,
    )


def peak_megabytes(*words):
    """Run kaisac in a process of its own, and return that process's peak memory."""
    report = "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()))"
    code = f"{report}; from gnuradio.kaisac.cli.main import main; main()"
    printed = subprocess.run(
        [sys.executable, "-c", code, *map(str, words)], check=True, capture_output=True, text=True
    ).stdout
    return int(printed.split("VmHWM:")[1].split()[0]) / 1e3


@benchmark("memory")
def memory():
    rows = []
    with scratch() as folder:
        for rate_hz, lengths_s in ((RATE_HZ, (4, 40)), (4000, (1500, 15000))):
            peaks = []
            for seconds in lengths_s:
                here = folder / str(seconds)
                if rate_hz == RATE_HZ:
                    write_pair(here, seconds, "cf32_le")
                else:
                    succeed("simulate", "--duration", seconds, out=here)
                peaks.append(
                    peak_megabytes("run", *sorted(here.glob("*-meta")), "--out", here / "out")
                )
            cells = [
                f"{peak:.0f} MB for {seconds} s"
                for peak, seconds in zip(peaks, lengths_s, strict=True)
            ]
            rows.append([f"{rate_hz:.0f}", *cells, f"{peaks[1] / peaks[0]:.2f}"])
    return table(
        ["Sample rate (S/s)", "Short recording", "Recording ten times as long", "Ratio"], rows
    )
