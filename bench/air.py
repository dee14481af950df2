# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the DVB-S2 receiver's lock time, frame loss and speed, and compares it with others."""

import resource
import shutil
import subprocess
import time
from fractions import Fraction

import numpy as np
import pmt
from gnuradio import blocks, gr, kaisac
from gnuradio.kaisac import kaisac_python as native

from support import streams
from support.air import (
    RATE_HZ,
    Air,
    delivered_share,
    is_found_blind,
    lock_and_losses,
    received_frames,
    transport_packets,
)
from support.dvbs2 import NAMES, THRESHOLDS_DB, collect, command, stock_symbols
from support.generators import air as impaired

from .common import Skipped, benchmark, on_all_cores, scratch, table

SEEDS = (100, 101, 102)
GROUPS = {"QPSK 1/4 to 2/5": NAMES[:3], "Other QPSK": NAMES[3:11], "8PSK": NAMES[11:17]}
GROUPS |= {
    "16APSK": NAMES[17:23],
    "32APSK": NAMES[23:],
    "A random MODCOD in each frame": [None] * 3,
}
# The other receivers find a carrier only near 0 Hz, so this channel has no frequency offset.
EASY = Air(offset=0, clock_ppm=0, drift_hz_s=0, rate_hz=2e6)
OURS, PEERS = "gr-kaisac", {"gr-dvbs2rx": "dvbs2-rx", "leandvb": "leandvb"}
# Only the middle frames are counted, because another receiver can take 30 frames to lock and
# never outputs its last 32.
FRAMES, COUNTED = 160, (50, 110)


def lock_trial(name, pilots, seed):
    names = [name] * 121 if name else list(np.random.default_rng(seed).choice(NAMES, 121))
    return lock_and_losses(Air().fates(names, 0.7, seed, pilots))


@benchmark("air")
def air():
    rows = []
    for title, names in GROUPS.items():
        rows.append([title, 100 * len(SEEDS) * len(names)])
        for pilots in (True, False):
            cases = [
                (name, pilots, seed + 10 * k) for k, name in enumerate(names) for seed in SEEDS
            ]
            locks, losses = np.transpose(on_all_cores(lock_trial, cases))
            rows[-1] += [losses.sum(), locks.max()]
    return table(
        [
            "MODCOD",
            "Frames",
            "Lost with pilots",
            "Slowest lock with pilots (frames)",
            "Lost without pilots",
            "Slowest lock without pilots (frames)",
        ],
        rows,
    )


@benchmark("air-impaired")
def impairments():
    cases = [(name, 3, seed) for name in impaired.SCENARIOS for seed in SEEDS]
    shares = np.reshape(on_all_cores(delivered_share, cases), (-1, len(SEEDS)))
    by_name = dict(zip(impaired.SCENARIOS, shares, strict=True))
    rows = [
        [f"`{name}`", f"{own.min():.0%}", f"{own.max():.0%}"]
        for name, own in by_name.items()
        if own.min() < 1
    ]
    rows.insert(0, [f"{len(by_name) - len(rows)} of the {len(by_name)} scenarios", "100%", "100%"])
    return table(
        ["Scenario", "Packets delivered, worst seed", "Packets delivered, best seed"], rows
    )


def carriers_in_noise(seed):
    noise = np.random.default_rng(seed).standard_normal(1 << 24, np.float32).view(np.complex64)
    return len(received_frames(noise, 2.4e6)[1].search.carriers)


@benchmark("air-blind")
def blind():
    found = on_all_cores(is_found_blind, [(seed,) for seed in range(1000, 1100)])
    false = on_all_cores(carriers_in_noise, [(seed,) for seed in range(1000, 1010)])
    header = [
        "Bands",
        "Bands with every frame decoded",
        "Recordings of noise",
        "Carriers found in the noise",
    ]
    return table(header, [[len(found), sum(found), len(false), sum(false)]])


@benchmark("air-threads")
def threads():
    case = impaired.SCENARIOS["tv"]
    symbols, _ = impaired.transmit(case.mcs, case.pilots, 400, 100)
    samples = impaired.spoil(case, symbols, impaired.THRESHOLDS_DB[case.mcs] + 1, 100)

    def symbols_per_s(count):
        demodulator = native.dvbs2_demodulator(case.rate_hz, 2 * case.rate_hz, threads=count)
        # The first part is not timed, because the decoder builds its tables during it.
        first, rest = np.split(samples, [len(samples) // 8])
        frames, start_s = demodulator.add(first), time.perf_counter()
        frames += demodulator.add(rest) + demodulator.finish()
        assert sum(frame.ok for frame in frames) == 400
        return len(rest) / 2 / (time.perf_counter() - start_s)

    speeds = np.median([[symbols_per_s(count) for count in (1, 2)] for _ in range(7)], axis=0)
    return table(
        ["Threads", "Msym/s", "Speed relative to one thread", "Speed relative to real time"],
        [
            [count, f"{own / 1e6:.1f}", f"{own / speeds[0]:.2f}", f"{own / case.rate_hz:.0%}"]
            for count, own in enumerate(speeds, 1)
        ],
    )


def noise_locks(seed):
    random, count = np.random.default_rng(seed), round(EASY.samples_per_symbol * RATE_HZ)
    noise = (random.standard_normal(2 * count, np.float32).view(np.complex64) for _ in range(1800))
    frames, receiver = Air().heard(noise)
    reports = [pmt.to_python(report.message) for report in receiver.take_reports()]
    return len(reports), sum(one["locked"] for one in reports), len(frames)


@benchmark("air-noise")
def hour_of_noise():
    return table(
        ["Reports", "Reports with lock", "Frames"],
        [np.sum(on_all_cores(noise_locks, [(100,), (101,)]), 0)],
    )


def need_peers(*peers):
    if missing := [PEERS[peer] for peer in peers if not shutil.which(PEERS[peer])]:
        raise Skipped(f"{' and '.join(missing)} must be installed")


def write_samples(path, symbols, esn0_db):
    parts = np.split(symbols, range(100_000, len(symbols), 100_000))
    scale = np.float32((10 ** (esn0_db / 10) + EASY.samples_per_symbol) ** -0.5)
    with path.open("wb") as file:
        for samples in EASY.carry(parts, esn0_db, np.random.default_rng(100)):
            (samples * scale).tofile(file)


def receive(who, path, name=""):
    """Run one receiver on a sample file, and return its transport stream and its CPU seconds."""
    out = path.with_suffix(".ts")
    if who == OURS:
        top, start_s = gr.top_block(), time.process_time()
        source = blocks.file_source(gr.sizeof_gr_complex, str(path))
        top.connect(
            source, kaisac.dvbs2_receiver(symbol_rate_hz=2e6), sink := blocks.file_sink(1, str(out))
        )
        top.run()
        sink.close()
        return out.read_bytes(), time.process_time() - start_s
    # leandvb's default matched filter is too short for 32APSK, which the changing MODCODs include.
    longer_filter = "" if name else " --rrc-rej 30"
    words = {
        "gr-dvbs2rx": f"-s 2M -r 0.35 -p on --ldpc-iterations 80 --sink file --out-file {out} -m "
        + name.replace(" ", ""),
        "leandvb": "--f32 -f 4e6 --sr 2e6 --standard DVB-S2 --sampler rrc --ldpc-bf 100"
        + longer_filter,
    }[who]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with (
        path.open("rb") as samples,
        (out if who == "leandvb" else path.with_suffix(".log")).open("wb") as stream,
    ):
        subprocess.run(
            [PEERS[who], *words.split()],
            stdin=samples,
            stdout=stream,
            stderr=subprocess.DEVNULL,
            check=True,
        )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return out.read_bytes(), after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def side_by_side(name, folder):
    frame_packets = 64800 * float(Fraction(name.split()[1])) / 8 / 188
    sent = transport_packets(round(FRAMES * frame_packets), np.random.default_rng(100))
    symbols, path = stock_symbols(name, True, packets=sent), folder / "air.cf32"
    wanted = sent[slice(*(188 * round(frame * frame_packets) for frame in COUNTED))]
    needed_db = {}
    for who in (OURS, "gr-dvbs2rx"):
        low_db, high_db = THRESHOLDS_DB[name] + np.array([-1, 3])
        while high_db - low_db > 0.07:
            write_samples(path, symbols, middle_db := (low_db + high_db) / 2)
            works = wanted in receive(who, path, name)[0]
            low_db, high_db = (low_db, middle_db) if works else (middle_db, high_db)
        needed_db[who] = high_db
    # Subtracting a short run from a long one removes each program's start-up time.
    spent_s = []
    for repeats in (1, 5):
        write_samples(path, np.tile(symbols, repeats), needed_db["gr-dvbs2rx"] + 1)
        spent_s.append([min(receive(who, path, name)[1] for _ in range(3)) for who in needed_db])
    ours, theirs = 4 * len(symbols) / 1e6 / np.diff(spent_s, axis=0)[0]
    return [name, *(f"{one:.1f}" for one in (*needed_db.values(), ours, theirs, ours / theirs))]


@benchmark("air-peers")
def peers():
    need_peers("gr-dvbs2rx")
    with scratch() as folder:
        rows = [side_by_side(name, folder) for name in ("QPSK 1/2", "8PSK 3/4")]
    header = ["MODCOD", "gr-kaisac: Es/N0 needed (dB)", "gr-dvbs2rx: Es/N0 needed (dB)"]
    header += ["gr-kaisac: Msym per CPU second", "gr-dvbs2rx: Msym per CPU second", "Speed ratio"]
    return table(header, rows)


def video_row(who, path, sent, how, name=""):
    got = receive(who, path, name)[0]
    first = sent.find(got[: 20 * 188]) // 188 if len(got) < len(sent) else 0
    between = "none" if got and got in sent else "some"
    return [who, how, len(sent) // 188, first, between, (len(sent) - len(got)) // 188 - first]


@benchmark("air-video")
def video():
    need_peers(*PEERS)
    with scratch() as folder:
        sent, path = streams.video(folder / "video.ts", 60), folder / "air.cf32"
        changes = streams.changing_symbols(sent, folder / "symbols", np.random.default_rng(100))
        write_samples(path, np.fromfile(folder / "symbols", np.complex64), 35)
        rows = [video_row(who, path, sent, f"{changes} changes") for who in (OURS, "leandvb")]
        modulator = kaisac.dvbs2_modulator(stream="transport", dummy_frames=False)
        modulator._post(pmt.intern("command"), command("8PSK 3/4"))
        sent = sent[: 20_000 * 188]
        symbols = collect(
            blocks.vector_source_b(list(sent)), modulator, sink=blocks.vector_sink_c()
        )
        write_samples(path, np.array(symbols, np.complex64), 35)
        rows.append(video_row("gr-dvbs2rx", path, sent, "8PSK 3/4", "8PSK 3/4"))
    return table(
        [
            "Receiver",
            "MODCOD",
            "Packets sent",
            "Missed before lock",
            "Lost after lock",
            "Not output at the end",
        ],
        rows,
    )
