# SPDX-License-Identifier: GPL-3.0-or-later
"""Generates test signals with NumPy alone, and runs flowgraphs on them."""

import json

import numpy as np
import pmt
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac.blocks.ends import EpochSink
from gnuradio.kaisac.control.chain import Chain
from gnuradio.kaisac.epochs import copy_epochs, join_epochs
from gnuradio.kaisac.settings import make_settings

from . import theory

UTC_S = 1_750_503_600  # 2025-06-21T11:00:00Z


def sample_times(seconds, rate_hz):
    return np.arange(round(seconds * rate_hz)) / rate_hz


def noisy_tone(phase_rad, rate_hz, cn0_dbhz=52.0, seed=0, gain=1.0):
    noise = (
        np.random.default_rng(seed)
        .standard_normal(2 * len(phase_rad), np.float32)
        .view(np.complex64)
    )
    noise *= np.sqrt(rate_hz / 10 ** (cn0_dbhz / 10) / 2)
    return (gain * np.exp(1j * phase_rad) + noise).astype(np.complex64)


def tag(offset, key, value):
    if key == "rx_time":
        value = pmt.make_tuple(pmt.from_uint64(UTC_S + int(value)), pmt.from_double(value % 1))
    else:
        value = pmt.from_double(value)
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


class ArraySource(gr.sync_block):
    """Streams a NumPy array. It is far faster than vector_source_c, which converts each sample."""

    def __init__(self, samples, tags=()):
        gr.sync_block.__init__(self, "array_source", [], [np.complex64])
        self.left, self.tags = samples, list(tags)

    def work(self, inputs, outputs):
        while self.tags:
            self.add_item_tag(0, self.tags.pop())
        count = min(len(outputs[0]), len(self.left))
        outputs[0][:count], self.left = self.left[:count], self.left[count:]
        return count or -1


class Collector(EpochSink):
    def __init__(self):
        self.parts = [kaisac.blank_epochs(0)]
        super().__init__(lambda epochs: self.parts.append(copy_epochs(epochs)))

    def epochs(self):
        return join_epochs(self.parts)


def run_block(block, inputs, tags=None, most_items=10**7):
    top, sink = gr.top_block(), Collector()
    sources = [ArraySource(*both) for both in zip(inputs, tags or [()] * len(inputs), strict=True)]
    for port, source in enumerate(sources):
        top.connect(source, (block, port))
    top.connect(block, sink)
    top.run(most_items)
    if block.failure():
        raise block.failure()
    return sink.epochs()


def track(inputs, rate_hz, tags=None, **settings):
    settings.setdefault("tones_hz", theory.KA_HZ[: len(inputs)])
    return run_block(kaisac.beacon_tracker(sample_rate_hz=rate_hz, **settings), inputs, tags)


def stored_commands(inbox: blocks.message_debug):
    return [pmt.to_python(inbox.get_message(k)) for k in range(inbox.num_messages())]


def epoch_times(seconds, epoch_s=0.1):
    return (np.arange(round(seconds / epoch_s)) + 0.5) * epoch_s


def flare_tecu(time_s, onset_s, peak_tecu=3.0, rise_s=120.0, decay_s=900.0):
    """Return a flare's TEC, with a smoothstep rise and an exponential decay.

    This shape differs from the one that gr-kaisac's own simulator uses.
    """
    part = np.clip((time_s - onset_s) / rise_s, 0, 1)
    return (
        peak_tecu
        * part**2
        * (3 - 2 * part)
        * np.exp(-np.maximum(time_s - onset_s - rise_s, 0) / decay_s)
    )


def tracked(
    time_s, vtec_tecu, seed=0, cn0_dbhz=52.0, elevation_deg=40.0, tones_hz=theory.KA_HZ, range_m=0.0
):
    """Return the epochs that an ideal tracker would produce for this vertical TEC."""
    epochs, random = kaisac.blank_epochs(len(time_s)), np.random.default_rng(seed)
    epochs["time_s"], epochs["elevation_deg"] = time_s, elevation_deg
    epochs["epoch_s"] = epoch_s = round(time_s[1] - time_s[0], 6)
    for number, tone_hz in enumerate(tones_hz, 1):
        noise_rad = random.standard_normal(len(time_s)) / np.sqrt(
            2 * epoch_s * 10 ** (cn0_dbhz / 10)
        )
        stec_tecu = theory.mapping(elevation_deg) * vtec_tecu
        epochs[f"phase_{number}_rad"] = theory.phase_rad(tone_hz, stec_tecu, range_m) + noise_rad
        epochs[f"tone_{number}_hz"], epochs[f"cn0_{number}_dbhz"] = tone_hz, cn0_dbhz
        epochs[f"locked_{number}"] = 1
    return epochs


def unlock(epochs, where):
    """Mark both tones as unlocked in the epochs `where`, and start a new arc with a phase jump."""
    after = np.arange(len(epochs)) > np.flatnonzero(where)[-1]
    for number in (1, 2):
        epochs[f"phase_{number}_rad"][where] = epochs[f"cn0_{number}_dbhz"][where] = np.nan
        epochs[f"locked_{number}"][where] = 0
    epochs["phase_1_rad"][after] += 2.1
    epochs["arc"][after] += 1


def process(epochs, **settings):
    return Chain(make_settings(settings)).process(epochs)


def alarm_starts_s(epochs):
    return epochs["time_s"][np.diff(epochs["alarm"], prepend=0) > 0].tolist()


def write_log(path, epochs, names=("time_s", "phase_1_rad", "phase_2_rad")):
    np.savetxt(
        path,
        np.column_stack([epochs[name] for name in names]),
        "%.6f",
        ",",
        header=",".join(names),
        comments="",
    )
    return path


def write_sigmf(stem, samples, rate_hz, captures, datatype="cf32_le", **about):
    """Write a SigMF recording. Each capture is a dictionary whose keys omit the `core:` prefix."""
    about = {"datatype": datatype, "sample_rate": rate_hz, "version": "1.0.0", **about}
    meta = {
        "global": {f"core:{key}": value for key, value in about.items()},
        "captures": [
            {f"core:{key}": value for key, value in {"sample_start": 0, **c}.items()}
            for c in captures
        ],
    }
    stem.with_suffix(".sigmf-data").write_bytes(bytes(samples))
    stem.with_suffix(".sigmf-meta").write_text(json.dumps(meta))
    return stem.with_suffix(".sigmf-meta")


def pass_phase_rad(time_s, rate_hz_s, tone_hz=theory.KA_HZ[0]):
    """Return the carrier phase of a satellite that flies past in a straight line at 7.5 km/s.

    The satellite is closest at time 0, when its Doppler rate at 20.2 GHz is `rate_hz_s`.
    """
    if not rate_hz_s:
        return np.zeros_like(time_s)
    closest_m = theory.KA_HZ[0] * 7500**2 / (theory.LIGHT_M_S * rate_hz_s)
    return theory.phase_rad(tone_hz, 0, np.hypot(closest_m, 7500 * time_s) - closest_m)


def pair_of(seconds, **more):
    time_s = epoch_times(seconds)
    return tracked(time_s, flare_tecu(time_s, 200), **more)
