# SPDX-License-Identifier: GPL-3.0-or-later
"""Repeats the paper's experiments: its bootstrap intervals and its parameter sweeps.

The "ensemble" is the sweep over the flare's size, the elevation and the C/N0.
"""

import itertools

import numpy as np

from ..control.ladders import load_ladder
from ..settings import ABOUT, Settings, literal
from .events import Event
from .result_table import ResultTable, Row
from .scoring import FAIR, PAPERS
from .statistics import PAPER_BLOCK_S, Estimate, block_bootstrap, fit_logistic, holm, suited_block
from .trial import Trial
from .workers import Mapper

GATES = (0.2, 0.3, 0.4)
SCALES, ELEVATIONS_DEG, LEVELS_DBHZ = (3.6, 6.0, 8.4), (30, 40, 50), (49, 52, 55)
# The paper gives a flare's size as a number without a unit, A_scale (`SCALES` above). We take the
# flare's peak dVTEC to be A_scale times this value.
BASE_TECU = 0.5
HIGH_PASSES_S = (200, 300, 600, 900, 1200)
HORIZONS_S = (30, 60, 90)
_PAPERS_PARAMETERS = (
    *("tones_hz", "epoch_s", "elevation_deg", "shell_height_m", "cn0_dbhz", "vtec0_tecu"),
    *("high_pass_s", "window_s", "false_alarm_rate", "process_noise", "horizon_s", "gate"),
    *("base_margin_db", "margin_db_per_tecu", "margin_db_per_tecu_s", "operating_snr_db"),
    *("target_bler", "dwell_s", "pilot_range", "pilot_saturation_db"),
)
_PAPERS_EPOCH_US = 42.0
_MOST_EVENTS = 8
_BLOCKS_PER_EPOCH = 100


def _gains(trial: Trial, policy: str, scoring: str) -> dict[str, np.ndarray]:
    fixed, adapted = (trial.score(name, scoring) for name in ("no-adapt", policy))
    return {
        "bler": fixed.bler - adapted.bler,
        "goodput": adapted.goodput_bps_hz - fixed.goodput_bps_hz,
    }


def bootstrap(trial: Trial) -> tuple[ResultTable, dict[str, Estimate]]:
    """Estimate how much the paper's policy (`adapt-1+2`) gains over a fixed MCS (`no-adapt`).

    Return a table of confidence intervals for the gains in BLER and goodput, and the bootstrap
    results to plot as histograms. The histograms cover only the epochs whose outage risk exceeds
    the paper's threshold of 0.3.
    """
    random, p_out = np.random.default_rng(trial.settings.seed), trial.papers["p_out"][trial.scored]
    paper_block = round(PAPER_BLOCK_S / trial.settings.epoch_s)
    rows, shown = [], {}
    for scoring, blocks in ((PAPERS, "paper"), (PAPERS, "suited"), (FAIR, "suited")):
        for name, gains in _gains(trial, "adapt-1+2", scoring).items():
            group: list[Row] = []
            for gate in (None, *GATES):
                values = gains if gate is None else gains[p_out > gate]
                values = values if values.size else np.zeros(1)
                block = paper_block if blocks == "paper" else suited_block(values)
                found = block_bootstrap(values, block, random, widen=blocks == "suited")
                group.append(
                    {
                        "scoring": scoring,
                        "blocks": blocks,
                        "gain": name,
                        "gate": gate or "none",
                        "block_s": block * trial.settings.epoch_s,
                        "mean": found.mean,
                        "low": found.low,
                        "high": found.high,
                        "cohens_d": found.cohens_d,
                        "p": found.p_value,
                    }
                )
                if blocks == "paper" and gate == GATES[1]:
                    shown[name] = found
            corrected = [np.nan, *holm([row["p"] for row in group[1:]])]
            rows += [row | {"p_holm": p} for row, p in zip(group, corrected, strict=True)]
    text = (
        f"The table gives the gain of adapt-1+2 over no-adapt for the {trial.event.name}. Each "
        "row uses only the epochs in which the paper's outage risk exceeds the value in the "
        "column gate. The paper's bootstrap blocks are 12 s long. Suited blocks are matched to "
        "the correlation time of the data, and their interval is widened to allow for the small "
        "number of blocks."
    )
    return ResultTable("Paired moving-block bootstrap", text, rows), shown


def bler_fit(trial: Trial) -> tuple[np.ndarray, np.ndarray, tuple[float, float]]:
    """Return the estimated margins, the simulated error rates, and a logistic fit between them.

    Each epoch's number of block errors is a binomial random draw, with the true BLER as the
    probability of error.
    """
    random, ladder = np.random.default_rng(trial.settings.seed), trial.ladder
    errors = random.binomial(_BLOCKS_PER_EPOCH, trial.score("no-adapt").bler) / _BLOCKS_PER_EPOCH
    margin_db = (
        ladder.available_db[ladder.resting] - trial.papers["margin_required_db"][trial.scored]
    )
    return margin_db, errors, fit_logistic(margin_db, errors)


def _mean_gains(events: list[Event], settings: Settings, with_risk: bool) -> Row:
    kinds = {
        "paper": ("adapt-1+2", PAPERS),
        "bonus_only": ("adapt-1", PAPERS),
        "fair": ("adapt-1+2", FAIR),
    }
    kinds |= {"fair_risk": ("risk", FAIR)} if with_risk else {}
    found: dict[str, list[float]] = {}
    for number, event in enumerate(events):
        trial = Trial(event.scaled(settings.flare_tecu), settings, number)
        for kind, how in kinds.items():
            for name, gains in _gains(trial, *how).items():
                found.setdefault(f"{kind}_{name}_gain", []).append(gains.mean())
    spreads = {
        f"{name}_std": np.std(found[name]) for name in ("paper_goodput_gain", "paper_bler_gain")
    }
    return {name: np.mean(values) for name, values in found.items()} | spreads


def _horizon(events: list[Event], settings: Settings) -> list[Row]:
    kinds = (("prediction-only", PAPERS), ("prediction-only", FAIR), ("risk", FAIR))
    trials = (Trial(event, settings, number) for number, event in enumerate(events))
    figures = [[trial.score(*kind).figures() for kind in kinds] for trial in trials]
    return [
        {"horizon_s": settings.horizon_s, "policy": policy, "scoring": scoring}
        | {name: np.mean([one[k][name] for one in figures]) for name in figures[0][k]}
        for k, (policy, scoring) in enumerate(kinds)
    ]


def sweeps(events: list[Event], settings: Settings, run: Mapper) -> dict[str, ResultTable]:
    events = events[:_MOST_EVENTS]
    cells = list(itertools.product(SCALES, ELEVATIONS_DEG, LEVELS_DBHZ))
    cases = [
        (events, settings.changed(flare_tecu=BASE_TECU * a, elevation_deg=e, cn0_dbhz=c), True)
        for a, e, c in cells
    ]
    ensemble = [
        dict(zip(("a_scale", "elevation_deg", "cn0_dbhz"), cell, strict=True)) | gains
        for cell, gains in zip(cells, run("Ensemble", _mean_gains, cases), strict=True)
    ]
    cases = [(events, settings.changed(high_pass_s=s), False) for s in HIGH_PASSES_S]
    high_pass = [
        {"high_pass_s": s} | gains
        for s, gains in zip(HIGH_PASSES_S, run("High-pass", _mean_gains, cases), strict=True)
    ]
    horizons = run(
        "Horizon", _horizon, [(events, settings.changed(horizon_s=s)) for s in HORIZONS_S]
    )
    gains = (
        f"The values are mean gains over no-adapt on {len(events)} flares. The 'paper' columns "
        "are for adapt-1+2 under paper scoring, and the 'fair' columns are for adapt-1+2 under "
        "fair scoring. The 'bonus only' columns are for adapt-1, which gains only the paper's "
        "extra margin."
    )
    return {
        "ensemble": ResultTable(
            "Ensemble",
            f"{gains} The 'fair risk' columns are for the policy risk. Each flare peaks at "
            f"{BASE_TECU} TECU times a_scale.",
            ensemble,
        ),
        "high_pass": ResultTable("High-pass time constant", gains, high_pass),
        "horizon": ResultTable(
            "Forecast horizon",
            f"The values are means over {len(events)} flares.",
            [row for rows in horizons for row in rows],
        ),
    }


def paper_tables(settings: Settings, epoch_cost_s: float) -> dict[str, ResultTable]:
    """Return our versions of the paper's tables of MCSs, parameters and CPU time."""
    ladder = load_ladder(settings)
    columns = ladder.names, ladder.efficiency_bps_hz.tolist(), ladder.available_db.tolist()
    names = ("mcs", "efficiency_bps_hz", "available_margin_db")
    rates = [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]
    values = settings.values()
    parameters = [
        {"setting": name, "meaning": ABOUT[name].label, "value": literal(values[name])}
        for name in _PAPERS_PARAMETERS
    ]
    costs = [
        {"measured": "in this study", "epoch_us": epoch_cost_s * 1e6},
        {"measured": "in the paper, on another machine", "epoch_us": _PAPERS_EPOCH_US},
    ]
    return {
        "mcs": ResultTable("The MCS table", "The flare trials use these MCSs.", rates),
        "parameters": ResultTable(
            "Parameters", "The paper's chain ran with these settings.", parameters
        ),
        "cost": ResultTable(
            "Cost", "This is the CPU time that the paper's chain takes per epoch.", costs
        ),
    }
