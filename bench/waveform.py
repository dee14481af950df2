# SPDX-License-Identifier: GPL-3.0-or-later
"""The DVB-S2 decoder's thresholds and speed, and the closed loop's lost frames."""

import time

import ldpc
import numpy as np
from gnuradio import blocks, dtv
from gnuradio.kaisac import kaisac_python as native
from gnuradio.kaisac.report.page import new_figure
from gnuradio.kaisac.settings import make_settings
from gnuradio.kaisac.study.link_trial import OURS, POLICIES, LinkTrial
from scipy import sparse, stats

from support import dvbs2
from support.orbits import SITE, tle_text
from support.runs import ROOT

from .common import benchmark, on_all_cores, scratch, table

OVER_DB = (-1, -0.4, -0.3, -0.2, -0.1, 0, 0.5)
SEEDS = range(101, 106)
SHOWER = {"fade_depth_db": 15, "fade_time_s": 200, "fade_width_s": 120, "scintillation_db": 0.1}


def curve(name):
    return [dvbs2.lost_frames(name, db, 100, seed=100) for db in OVER_DB]


@benchmark("thresholds")
def thresholds():
    lost = np.array(on_all_cores(curve, [(name,) for name in dvbs2.NAMES]))
    figure, [axes] = new_figure(3.2)
    kinds = [name.split()[0] for name in dvbs2.NAMES]
    for name, kind, row in zip(dvbs2.NAMES, kinds, lost, strict=True):
        colour, threshold_db = (
            f"C{list(dict.fromkeys(kinds)).index(kind)}",
            dvbs2.THRESHOLDS_DB[name],
        )
        label = kind if dvbs2.NAMES[kinds.index(kind)] == name else None
        axes.plot(threshold_db + np.array(OVER_DB), row, color=colour, linewidth=1, label=label)
        axes.plot(threshold_db, -4, "^", color=colour, markersize=4)
    axes.set(
        xlabel="Es/N0 (dB); a triangle is the standard's threshold", ylabel="Frames lost of 100"
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "thresholds.png", dpi=90)
    rows = [[label, *find(lost, 0)] for label, find in (("Fewest", np.min), ("Most", np.max))]
    return table(["Lost of 100, over the 28", *(f"{db:+g} dB" for db in OVER_DB)], rows)


def decoder_mbit_s(name):
    random = np.random.default_rng(1)
    payloads, symbols = dvbs2.transmission(name, True, 61, random)
    first, *rest = np.split(dvbs2.disturbed(symbols, dvbs2.THRESHOLDS_DB[name] + 0.5, random), 61)
    receiver = native.dvbs2_receiver(dvbs2.RATE_HZ)
    receiver.receive(first)
    start_s = time.process_time()
    frames = [frame for part in rest for frame in receiver.receive(part)]
    spent_s = time.process_time() - start_s
    assert [frame.payload for frame in frames] == payloads[1:]
    return 60 * 8 * len(payloads[0]) / spent_s / 1e6


def peer_mbit_s(name, data_bits):
    """The PyPI package, on the same QPSK code at the same Es/N0, with its quickest rule."""
    rate, checks = getattr(dtv, "C" + name[5:].replace("/", "_")), 64800 - data_bits
    units = np.zeros((data_bits // 360, data_bits), np.uint8)
    units[np.arange(len(units)), 360 * np.arange(len(units))] = 1
    encoder = dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2, dtv.FECFRAME_NORMAL, rate, dtv.MOD_OTHER)
    coded = dvbs2.collect(
        blocks.vector_source_b(units.ravel()), encoder, sink=blocks.vector_sink_b()
    )
    groups, firsts = np.nonzero(np.diff(np.reshape(coded, (-1, 64800))[:, data_bits:], prepend=0))
    rows = (firsts[:, None] + np.arange(360) * (checks // 360)) % checks
    columns = 360 * groups[:, None] + np.arange(360)
    data = sparse.coo_matrix((np.ones(rows.size), (rows.ravel(), columns.ravel())))
    matrix = sparse.hstack([data, sparse.eye(checks) + sparse.eye(checks, k=-1)]).astype(np.uint8)
    peer = ldpc.BpDecoder(
        matrix.tocsr(), error_rate=0.1, max_iter=80, bp_method="minimum_sum", ms_scaling_factor=0.8
    )
    snr, random, spent_s = (
        10 ** (dvbs2.THRESHOLDS_DB[name] / 10 + 0.05),
        np.random.default_rng(1),
        0,
    )
    for _ in range(5):
        odds = random.normal(2 * snr, 2 * np.sqrt(snr), 64800)
        peer.update_channel_probs(1 / (1 + np.exp(np.abs(odds))))
        syndrome = matrix @ (odds < 0).astype(np.uint8) % 2
        start_s = time.process_time()
        errors = peer.decode(syndrome)
        spent_s += time.process_time() - start_s
        assert (errors == (odds < 0)).all()
    return 5 * data_bits / spent_s / 1e6


@benchmark("decoder-speed")
def decoder_speed():
    rows = []
    for name, data_bits in (("QPSK 2/3", 43200), ("QPSK 3/4", 48600), ("QPSK 9/10", 58320)):
        ours, theirs = decoder_mbit_s(name), peer_mbit_s(name, data_bits)
        rows.append([name, f"{ours:.0f}", f"{theirs:.2f}", f"{ours / theirs:.0f}"])
    speeds = {name: decoder_mbit_s(name) for name in dvbs2.NAMES}
    rows += [[name, f"{speeds[name]:.0f}", "", ""] for name in dvbs2.NAMES[:4]]
    rows.append(["Median of the 28", f"{np.median(list(speeds.values())):.0f}", "", ""])
    return table(["MODCOD", "Ours (Mbit for a CPU second)", "`ldpc`", "Ratio"], rows)


def closed_loop(values, policy, seed):
    settings = make_settings({"ladder": "dvbs2", "tones_hz": [19.68e9], "seed": seed, **values})
    start_s = time.process_time()
    trial = LinkTrial(settings, [policy])
    figures = trial.figures(trial.run()[policy])
    share = figures["throughput_bps_hz"] / figures["clairvoyant_bps_hz"]
    pace = settings.duration_s / (time.process_time() - start_s)
    return figures["lost"], figures["frames"], share, pace


def loop_cells(values, policy):
    """Losses come in bursts, so the interval is over seeds unless the binomial one is wider."""
    lost, frames, share, pace = np.transpose(
        on_all_cores(closed_loop, [(values, policy, seed) for seed in SEEDS])
    )
    spread = stats.t.ppf(0.975, len(SEEDS) - 1) * stats.sem([lost / frames, share], axis=1)
    exact = stats.binomtest(int(lost.sum()), int(frames.sum())).proportion_ci()
    mean = lost.sum() / frames.sum()
    low, high = max(min(exact.low, mean - spread[0]), 0), max(exact.high, mean + spread[0])
    return [
        f"{lost.sum():.0f} of {frames.sum():.0f}",
        f"{100 * low:.2f} to {100 * high:.2f}",
        f"{100 * share.mean():.1f} ± {100 * spread[1]:.1f}",
        f"{pace.min():.0f}",
    ]


CELLS = ["Frames lost", "Interval (%)", "Throughput (%)", "Times real time"]


@benchmark("coded-link")
def coded_link():
    with scratch() as folder:
        (folder / "orbit.tle").write_text(tle_text())
        orbit = {"tle": folder / "orbit.tle", "satellite": "LOW ONE", "site": SITE}
        skies = {
            "15 dB fade": {"duration_s": 400, "esn0_db": 16, **SHOWER},
            "Low pass": {
                **orbit,
                "duration_s": 400,
                "start_utc": "2025-06-21T23:56:40Z",
                "cn0_dbhz": 45,
                "scintillation_db": 0.1,
            },
            "2.5 dB weaker": {"duration_s": 200, "link_offset_db": -2.5, "scintillation_db": 0.1},
        }
        rows = [
            [sky, policy, *loop_cells(values, policy)]
            for sky, values in skies.items()
            for policy in POLICIES
        ]
    return table(["Sky", "Policy", *CELLS], rows)


@benchmark("pilots")
def pilots():
    sky = {"duration_s": 400, "esn0_db": 16, "phase_noise_deg": 0.2, **SHOWER}
    with scratch() as folder:
        ladder = ROOT / "python" / "kaisac" / "control" / "ladder_tables" / "dvbs2.csv"
        (folder / "on.csv").write_text(ladder.read_text().replace(",0,0.02", ",0.02,0.02"))
        rows = [
            ["Commanded", *loop_cells(sky, OURS)],
            ["Always on", *loop_cells(sky | {"ladder": folder / "on.csv"}, OURS)],
        ]
    return table(["Pilots", *CELLS], rows)
