# SPDX-License-Identifier: GPL-3.0-or-later
"""Holds the test bodies that test_restarts.py runs, each in a separate process."""

import gc
import random
import time
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr, kaisac

from .orbits import SITE, START_UTC_S, tle_text
from .signals import Collector, noisy_tone, sample_times, write_sigmf

RATE_HZ, TONE_HZ, SWEEP_HZ_S = 4000, 19.7e9, 0.5
START = "2025-06-21T23:59:45Z"


def restart(top, chance):
    if chance.random() < 0.5:
        top.lock()
        gc.collect()
        top.unlock()
    else:
        top.stop()
        top.wait()
        gc.collect()
        top.start()


def orbit_settings(folder):
    (path := Path(folder) / "orbits.tle").write_text(tle_text())
    return {"tle": path, "satellite": "high", "site": SITE}


def sweeping_source(name, folder):
    """Return a source whose tone sweeps linearly, so that its frequency gives the true time."""
    if name == "beacon_source":
        return kaisac.beacon_source(
            tones_hz=TONE_HZ,
            centers_hz=TONE_HZ - 100,
            doppler_rate_hz_s=SWEEP_HZ_S,
            duration_s=0,
            flare_tecu=0,
            start_utc=START,
        )
    time_s = sample_times(3000, RATE_HZ)
    samples = noisy_tone(2 * np.pi * (100 + SWEEP_HZ_S * time_s / 2) * time_s, RATE_HZ)
    capture = {"frequency": TONE_HZ - 100, "datetime": START}
    return kaisac.recording_source(
        path=write_sigmf(Path(folder) / "x", samples, RATE_HZ, [capture])
    )


def wire_every_block(top, source, sinks, folder):
    link = {"ladder": "dvbs2", "esn0_db": 12}
    tone = {"tones_hz": TONE_HZ, "sample_rate_hz": RATE_HZ}
    receiver, controller = kaisac.receiver(**tone, **link), kaisac.mcs_controller(**link)
    throttle = blocks.throttle(gr.sizeof_gr_complex, 50 * RATE_HZ)
    throttle.set_max_noutput_items(400)
    top.connect(source, throttle, receiver, sinks[0])
    top.connect(
        throttle,
        kaisac.beacon_tracker(**tone),
        kaisac.orbit_geometry(**orbit_settings(folder)),
        kaisac.gf_differencer(),
        kaisac.onset_detector(),
        kaisac.risk_estimator(**link),
        controller,
        sinks[1],
    )
    top.connect((receiver, 1), kaisac.strip_chart(points=4), blocks.null_sink(4 * gr.sizeof_float))
    top.msg_connect(receiver, "command", kaisac.command_text(), "command")
    top.msg_connect(controller, "command", kaisac.dvbs2acm_command(), "command")


def survive(source, folder):
    top, sinks, chance = gr.top_block(), [Collector(), Collector()], random.Random(1)
    wire_every_block(top, sweeping_source(source, folder), sinks, folder)
    gc.collect()
    gc.freeze()  # Later garbage collections then skip SciPy's many objects.
    top.start()
    for _ in range(100):
        time.sleep(0.05 * chance.random())
        restart(top, chance)
    time.sleep(0.2)
    for sink in sinks:
        before = len(sink.epochs())
        while sink.epochs()["locked_1"][before:].sum() < 200:
            time.sleep(0.05)
    top.stop()
    top.wait()
    for epochs in (sink.epochs() for sink in sinks):
        locked = epochs[epochs["locked_1"] > 0]
        true_s = (locked["freq_1_hz"] - 100) / SWEEP_HZ_S
        assert epochs["locked_1"][-100:].all()
        assert epochs["rung"][-1] > 0
        assert abs(np.mean((START_UTC_S + true_s - locked["utc_s"])[-100:])) < 0.02
        assert np.ptp(epochs["utc_s"] - epochs["time_s"]) < 1e-5


def resume(folder):
    ramp = np.arange(400_000).astype(np.complex64)
    ramp.tofile(path := Path(folder) / "ramp.cf32")
    top, sink, chance = gr.top_block(), blocks.vector_sink_c(), random.Random(2)
    sink.set_max_noutput_items(2)  # A slow sink keeps the source's buffer full at each stop.
    top.connect(kaisac.recording_source(path=path, sample_rate_hz=8000), sink)
    top.start()
    for _ in range(20):
        time.sleep(0.002)
        restart(top, chance)
    top.wait()
    np.testing.assert_array_equal(sink.data(), ramp)


def resident_kilobytes():
    return int(Path("/proc/self/status").read_text().split("VmRSS:")[1].split()[0])


def make_and_drop(folder):
    np.zeros(100, np.complex64).tofile(path := Path(folder) / "zeros.cf32")
    sizes = []
    for count in range(1, 401):
        top = gr.top_block()
        wire_every_block(
            top,
            kaisac.recording_source(path=path, sample_rate_hz=RATE_HZ),
            [blocks.null_sink(kaisac.EPOCH.itemsize) for _ in range(2)],
            folder,
        )
        kaisac.beacon_source()
        if count % 10 == 0:
            top.run()
            gc.collect()
            sizes.append(resident_kilobytes())
        if count == 1:
            gc.freeze()
    # The limit is 5 kB for each of the last 300 flowgraphs. A leaked receiver adds over 100 kB.
    assert sizes[-1] - sizes[9] < 1500, sizes[::5]
