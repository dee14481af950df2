# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures link adaptation with faulty inputs, and on one day of a measured beacon."""

import numpy as np
from gnuradio.kaisac.pages.figures import BLUE, GREEN, GREY, new_figure

from support import narl
from support.faults import trial_figures
from support.field import LOG_SCENARIOS, RECORDED_SCENARIOS, run_scenario
from support.generators import fault_mix, field, link_cases, score
from support.histories import PROPERTIES
from support.runs import ROOT

from .common import benchmark, on_all_cores, scratch, table

FIRST_SEED = 110_000  # The input checks were developed and debugged on lower seeds.


@benchmark("fault-mix")
def random_faults():
    rows = []
    for more, name in enumerate(("12 kinds", "20 kinds")):
        seeds = range(FIRST_SEED, FIRST_SEED + 1000)
        figures = on_all_cores(trial_figures, [(seed, more) for seed in seeds])
        misses = [list(fault_mix.misses(one)) for one in figures]
        print(name, {seed: missed for seed, missed in zip(seeds, misses, strict=True) if missed})
        counts = [sum(word in missed for missed in misses) for word in ("too fast", "too slow")]
        outage, throughput = (
            np.mean([f[key] for f in figures]) for key in ("outage", "throughput")
        )
        rows.append([name, *counts, f"{outage:.3%}", f"{throughput:.1%}"])
    return table(["Faults", "Trials too fast", "Trials too slow", "Outage", "Throughput"], rows)


def counter_examples(holds, seeds):
    found = []
    for seed in seeds:
        try:
            holds(seed)
        except AssertionError as error:
            found.append(f"{holds.__name__}({seed}): {error}")
    return found


@benchmark("properties")
def properties():
    rows, seeds = [], range(FIRST_SEED, FIRST_SEED + 10_000)
    for number, holds in enumerate(PROPERTIES, 1):
        parts = on_all_cores(counter_examples, [(holds, seeds[k::20]) for k in range(20)])
        found = [one for part in parts for one in part]
        print(*found, sep="\n", flush=True)
        rows.append([number, len(seeds), len(found)])
    return table(["Property", "Histories", "Counter-examples"], rows)


@benchmark("link-cases")
def single_faults():
    rows, seeds = [], range(FIRST_SEED, FIRST_SEED + 20)
    for name, case in link_cases.CASES.items():
        figures = on_all_cores(link_cases.run, [(case, seed) for seed in seeds])
        missed = [list(link_cases.misses(case, one)) for one in figures]
        print(name, {seed: one for seed, one in zip(seeds, missed, strict=True) if one}, flush=True)
        outage, throughput = ([one[key] for one in figures] for key in ("outage", "throughput"))
        worst = f"{max(outage):.2%}", f"{min(throughput):.0%}"
        rows.append([f"`{name}`", case.make.__doc__.rstrip("."), *worst, sum(map(bool, missed))])
    return table(["Case", "What happens", "Outage", "Throughput", "Seeds that miss a limit"], rows)


def field_figures(name, seed):
    with scratch() as folder:
        run, scored = run_scenario(name, seed, folder)
        return scored["outage"], scored["throughput"], field.SCENARIOS[name].warning in run.warnings


def field_table(names):
    seeds = range(FIRST_SEED, FIRST_SEED + 5)
    figures = on_all_cores(field_figures, [(name, seed) for name in names for seed in seeds])
    rows = []
    for name, own in zip(names, np.reshape(figures, (len(names), -1, 3)), strict=True):
        one = field.SCENARIOS[name]
        warned = f"`{one.warning}`, {own[:, 2].sum():.0f} of 5" if one.warning else ""
        worst = f"{own[:, 0].max():.3%}", f"{own[:, 1].min():.1%}"
        rows.append([f"`{name}`", one.make.__doc__.rstrip("."), *worst, warned])
    return table(["Scenario", "What happens", "Outage", "Throughput", "Warning"], rows)


@benchmark("field-logs")
def field_logs():
    return field_table(LOG_SCENARIOS)


@benchmark("field-recordings")
def field_recordings():
    return field_table(RECORDED_SCENARIOS)


def draw_storm(run):
    time_s, rungs = run.epochs["time_s"], score.ladder()
    rows = (time_s >= narl.STORM_S[0]) & (time_s < narl.STORM_S[1])
    minutes, names = (time_s[rows] - narl.STORM_S[0]) / 60, run.epochs["mcs"][rows]
    figure, [axes] = new_figure(3.2)
    figure.set_size_inches(6, 3.2)
    axes.plot(
        minutes, narl.link_db(run)[rows], color=BLUE, label="Es/N0 of a 15 dB link in this fade"
    )
    needed_db = [rungs[name][0] for name in names]
    axes.plot(
        minutes,
        needed_db,
        color=GREEN,
        drawstyle="steps-post",
        label="Threshold of the commanded MCS",
    )
    axes.set(xlabel="Minutes", ylabel="Es/N0 (dB)")
    axes.set_title("A measured storm: NARL, 6 May 2022", color=GREY, loc="left")
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(ROOT / "docs" / "images" / "storm.png", dpi=100)


@benchmark("measured-beacon", needs_shared=True)
def measured_beacon():
    with scratch() as folder:
        first, fourth = (narl.run_channel(number, folder / str(number)) for number in (1, 4))
        draw_storm(first)
        rows = []
        for name, span_s in (("Before the level step", ()), ("The storm", narl.STORM_S)):
            outage, throughput = narl.outcome(first, *span_s)
            result = f"{outage.sum()} of {outage.size} rows in outage"
            result += f", at {throughput:.1%} throughput"
            rows.append([f"Channel 1: {name.lower()}", result])
        floor = next(one for one in fourth.summary["warnings"] if one["code"] == "level_floor")
    after_s = floor["held"][0]["start_s"] - narl.FLAT_S
    result = f"`level_floor` and the most robust MCS after {after_s:.0f} s"
    rows.append(["Channel 4: at the receiver's noise floor", result])
    return table(["Part of the day", "Result"], rows)
