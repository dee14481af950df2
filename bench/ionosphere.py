# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures flare alarms, dVTEC's 95 % interval and the forecast, on real and simulated phase."""

import itertools
import resource
import time
from dataclasses import replace

import numpy as np
from filterpy.kalman import KalmanFilter
from gnuradio.kaisac.control.chain import BATCH_EPOCHS, Chain
from gnuradio.kaisac.control.controller import commands_in
from gnuradio.kaisac.pages.figures import BLUE, GREY, ORANGE, new_figure
from gnuradio.kaisac.settings import make_settings

from support import gnss, ionosphere
from support.generators import logs
from support.runs import ROOT
from support.signals import alarm_starts_s, epoch_times, flare_tecu, process, tracked

from .common import benchmark, on_all_cores, scratch, table

WINDOWS = 50_000
REPORTED_SEEDS = range(2000, 2600)  # The filter's constants were tuned on seeds below 1000.


@benchmark("gnss", needs_shared=True)
def measured_arcs():
    flares = list(gnss.arcs("flare"))
    delays_s = [gnss.alarm_delays_s(*arc) for arc in flares]
    caught_s = [hits[0] for one in delays_s if (hits := one[(one >= -180) & (one <= 90)]).size]
    quiet = [epochs for _, epochs in gnss.arcs("quiet")]
    hours = sum(len(epochs) * epochs["epoch_s"][0] for epochs in quiet) / 3600
    rows = [
        [
            "Largest error of a flare's jump in `dstec_tecu`",
            f"{max(abs(gnss.jump_error(*arc)) for arc in flares):.2%}",
        ],
        [
            "Flare arcs with an alarm between 180 s before and 90 s after the steep rise",
            f"{len(caught_s)} of {len(flares)}, from {min(caught_s):+.0f} to "
            f"{max(caught_s):+.0f} s",
        ],
        ["Other alarms on the flare arcs", sum(map(len, delays_s)) - len(caught_s)],
        [
            f"Alarms on the {len(quiet)} quiet arcs, {hours:.0f} hours in all",
            sum(len(alarm_starts_s(epochs)) for epochs in quiet),
        ],
        [
            "Time at MCS-4 on the quiet arcs",
            f"{np.mean([np.mean(epochs['rung'] == 1) for epochs in quiet]):.1%}",
        ],
    ]
    for day, arcs in itertools.groupby(gnss.arcs("hard"), lambda arc: arc[0]["file"][5:18]):
        runs = [epochs for _, epochs in arcs]
        counts = ", ".join(str(len(alarm_starts_s(epochs))) for epochs in runs)
        resting = np.mean([np.mean(epochs["rung"] == 1) for epochs in runs])
        rows.append(
            [f"Alarms on each hard arc of `{day}`", f"{counts}; {resting:.0%} of the time at MCS-4"]
        )
    return table(["", "Result"], rows)


@benchmark("not-flares", needs_shared=True)
def not_flares():
    night, passes = gnss.night_arcs(), gnss.doris_passes()
    rows = [
        ["Five night arcs at 1 Hz", sum(map(gnss.alarm_count, night))],
        [
            "Five night arcs, with a row every 30 s",
            sum(gnss.alarm_count(gnss.thinned(arc, 30)) for arc in night),
        ],
        [
            "Five night arcs at 1 Hz, in 500 runs with one gap of 2 to 120 s each",
            sum(gnss.alarms_with_gaps(arc, 100, 1000 + k) for k, arc in enumerate(night)),
        ],
        ["Five DORIS passes", sum(map(gnss.alarm_count, passes))],
        [
            "Five DORIS passes, with every second row removed",
            sum(gnss.alarm_count(gnss.thinned(p, 2)) for p in passes),
        ],
    ]
    return table(["Measured phase", "Alarms"], rows)


def shower_alarms_s(name, tecu_db, seed):
    scenario = replace(logs.SCENARIOS[name], rain_tecu_db=tecu_db, seed=seed)
    with scratch() as folder:
        logs.write(scenario, folder)
        return alarm_starts_s(process(gnss.logged(folder / "log.csv", scenario.tones_hz)))


@benchmark("showers")
def showers():
    rows = []
    for name, ends in (
        ("pair-rain", (-0.02, -0.13)),
        ("alphasat-rain", (-0.05, -0.3)),
        ("alphasat-rain-flare", (-0.05, -0.3)),
    ):
        cases = [(name, tecu_db, 1000 + k) for k, tecu_db in enumerate(np.linspace(*ends, 8))]
        starts_s = np.concatenate(on_all_cores(shower_alarms_s, cases))
        after = (
            f"{starts_s.min() - 1300:.0f} to {starts_s.max() - 1300:.0f}" if "flare" in name else ""
        )
        rows.append([f"`{name}`", "{} to {}".format(*ends), len(cases), len(starts_s), after])
    return table(
        [
            "Scenario",
            "Apparent TEC of rain (TECU/dB)",
            "Runs",
            "Alarms",
            "Alarm delay after the onset (s)",
        ],
        rows,
    )


@benchmark("band", needs_shared=True)
def band():
    flares = enumerate(gnss.arcs("flare"), 1000)
    coverage, sigma_tecu = np.transpose([gnss.band_on_ka_tones(row, k) for k, (row, _) in flares])
    cells = f"{coverage.min():.0%}", f"{coverage.mean():.1%}", f"{sigma_tecu.mean():.2f}"
    return table(
        [
            "Arcs",
            "Time within the 95 % interval: worst arc",
            "Time within the 95 % interval: mean",
            "Mean sigma (TECU)",
        ],
        [[len(coverage), *cells]],
    )


def false_alarm_cell(epoch_s, cn0_known, detector, rate):
    count = ionosphere.false_alarms(
        WINDOWS, epoch_s, 1000, cn0_known, detector=detector, false_alarm_rate=rate
    )
    return f"{count / WINDOWS:.1e} ({count})"


@benchmark("false-alarms")
def false_alarms():
    cases = [(s, known, "adaptive") for s in (0.1, 1, 30) for known in (True, False)] + [
        (1, True, "paper")
    ]
    cells = on_all_cores(
        false_alarm_cell, [(*case, rate) for case in cases for rate in (1e-3, 1e-2)]
    )
    rows = [
        [name, s, "given" if known else "measured", *cells[2 * k : 2 * k + 2]]
        for k, (s, known, name) in enumerate(cases)
    ]
    return table(
        ["Detector", "Epoch (s)", "Noise", "Rate when set to 1e-3", "Rate when set to 1e-2"], rows
    )


def day_row(name, figures):
    return [
        name,
        f"{figures['delay_s']:.0f}",
        figures["other_alarms"],
        f"{figures['sigma_tecu']:.2f}",
        f"{figures['resting']:.2%}",
        f"{figures['nis']:.3f}",
    ]


def month():
    rows = []
    for day, figures in enumerate(ionosphere.days(30, 11 * 3600, seed=1000, mistuning_hz=5.3), 1):
        if day in (3, 30):
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            rows.append(
                day_row(f"Day {day} of a month, 5.3 Hz mistuned (peak {megabytes:.0f} MB)", figures)
            )
    return rows


@benchmark("days")
def days():
    rows = [
        day_row(
            f"{peak_tecu} TECU at {hour:02d}:00",
            next(ionosphere.days(1, hour * 3600, seed=1000 + hour, peak_tecu=peak_tecu)),
        )
        for hour, peak_tecu in ((2, 3), (6, 3), (12, 3), (18, 3), (11, 15))
    ]
    header = [
        "Run",
        "Alarm delay (s)",
        "Other alarms",
        "Largest sigma (TECU)",
        "Time at MCS-4",
        "Mean NIS",
    ]
    return table(header, rows + month())


@benchmark("forecast")
def forecast():
    events = on_all_cores(ionosphere.forecast_event, [(seed,) for seed in REPORTED_SEEDS])
    figure, (axes,) = new_figure(4.5)
    figure.set_figwidth(5.5)
    axes.fill_between(
        [0, 1], [-0.1, 0.9], [0.1, 1.1], color=GREY, alpha=0.12, linewidth=0, label="within 0.1"
    )
    rows = []
    for row, name, colour in (
        (1, "gr-kaisac", BLUE),
        (2, "Holding the last value", GREY),
        (3, "The paper's forecast", ORANGE),
    ):
        predicted, observed, _ = np.array(ionosphere.reliability(events, row)).T
        axes.plot(predicted, observed, "o" if row == 2 else "o-", color=colour, label=name)
        rows.append(
            [
                name,
                f"{ionosphere.brier(events, row):.4f}",
                f"{np.abs(predicted - observed).max():.2f}",
            ]
        )
    axes.set(
        xlabel="Forecast risk",
        ylabel="Share that were outages",
        xlim=(-0.02, 1.02),
        ylim=(-0.02, 1.02),
    )
    axes.legend(frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "reliability.png", dpi=100)
    return table(["Forecast", "Brier score", "Largest error in ten bins of risk"], rows)


def chain_s():
    time_s, chain = epoch_times(20_000), Chain(make_settings({}))
    epochs = tracked(time_s, flare_tecu(time_s, 9000))
    start = time.process_time()
    for at in range(0, len(epochs), BATCH_EPOCHS):
        commands_in(chain.process(epochs[at : at + BATCH_EPOCHS]), chain.controller.ladder)
    return (time.process_time() - start) / len(epochs)


def filterpy_s(count=10_000):
    peer = KalmanFilter(4, 1)
    peer.F, peer.H = np.kron(np.eye(2), [[1, 0.1], [0, 1]]), np.array([[0.03, 0, 1, 0]])
    start = time.process_time()
    for phase_rad in np.random.default_rng(0).standard_normal(count):
        peer.predict()
        peer.update(phase_rad)
    return (time.process_time() - start) / count


@benchmark("epoch-cost")
def epoch_cost():
    ours_s, peer_s = np.median([(chain_s(), filterpy_s()) for _ in range(7)], axis=0)
    header = [
        "One epoch, from phases to commands (us)",
        "One filterpy predict and update (us)",
        "Ratio",
    ]
    return table(
        header, [[f"{ours_s * 1e6:.2f}", f"{peer_s * 1e6:.1f}", f"1/{peer_s / ours_s:.1f}"]]
    )
