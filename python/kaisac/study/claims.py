# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares each of the paper's claims with our result, and decides whether the claim holds."""

import numpy as np

from .reproduction import ELEVATIONS_DEG, HIGH_PASSES_S, HORIZONS_S, LEVELS_DBHZ, SCALES
from .result_table import ResultTable, Row
from .scoring import FAIR, FIXED_PILOTS, PAPERS

Tables = dict[str, ResultTable]


def _claim(claim: str, paper: str, ours: str, held: bool) -> Row:
    return {"claim": claim, "paper": paper, "ours": ours, "held": "yes" if held else "no"}


def _listed(values: list[float], digits: int = 3) -> str:
    # Use a Unicode minus sign, because a spreadsheet reads text that begins with a hyphen as a
    # formula.
    return ", ".join(f"{value:.{digits}f}" for value in values).replace("-", "\N{MINUS SIGN}")


def _rising(values: list[float]) -> bool:
    return bool((np.diff(values) > 0).all())


def _sensing(tables: Tables, false_alarms: float) -> list[Row]:
    in_band, sigma_tecu = (
        np.mean([row[name] for row in tables["flares"].rows])
        for name in ("paper_in_band", "paper_sigma_tecu")
    )
    return [
        _claim(
            "The threshold 2.685 gives the stated false-alarm rate",
            "0.001 for each window",
            f"{false_alarms:.3f} on white noise",
            false_alarms < 0.002,
        ),
        _claim(
            "The filter's 95 % interval contains the true dVTEC while a flare rises",
            "95 %",
            f"{in_band:.0%}, with a sigma of {sigma_tecu:.2f} TECU",
            in_band >= 0.9,
        ),
    ]


def _gains(tables: Tables) -> list[Row]:
    rows = []
    for name, effect, paper in (
        ("bler", "lowers BLER", "0.0075 [0.0031, 0.0117], d = 0.98"),
        ("goodput", "raises goodput", "0.027 [0.011, 0.043], d = 0.98"),
    ):
        for scoring, blocks, how in (
            (PAPERS, "paper", "paper scoring and 12 s blocks"),
            (FAIR, "suited", "fair scoring and suited blocks"),
        ):
            row = tables["bootstrap"].one(scoring=scoring, blocks=blocks, gain=name, gate=0.3)
            ours = (
                f"mean {row['mean']:.3f} [{row['low']:.3f}, {row['high']:.3f}], d = "
                f"{row['cohens_d']:.2f}"
            )
            claim = f"adapt-1+2 {effect} where the risk is over 0.3, with {how}"
            rows.append(_claim(claim, paper, ours, row["low"] > 0))
    cut, gain = (
        np.median([row[f"paper_crest_{name}"] for row in tables["flares"].rows])
        for name in ("bler_cut", "goodput_gain")
    )
    return [
        *rows,
        _claim(
            "adapt-1+2 lowers BLER in the minute around the forecast's peak",
            "25 to 30 %",
            f"{cut:.0%}",
            cut >= 0.25,
        ),
        _claim(
            "adapt-1+2 raises goodput in the minute around the forecast's peak",
            "0.10 to 0.15 bps/Hz",
            f"{gain:.2f} bps/Hz",
            gain >= 0.1,
        ),
    ]


def _order(tables: Tables) -> list[Row]:
    def figures(scoring: str, name: str, *policies: str) -> list[float]:
        return [
            tables["policies"].one(scoring=scoring, pilots=FIXED_PILOTS, policy=p)[name]
            for p in policies
        ]

    rows = []
    for scoring, rival in ((PAPERS, "reactive-acm"), (FAIR, "reactive-tuned")):
        goodput = figures(scoring, "goodput_bps_hz", "adapt-1+2", rival, "no-adapt")
        claim = f"adapt-1+2 has more goodput than {rival} and no-adapt, with {scoring} scoring"
        rows.append(_claim(claim, "yes", _listed(goodput), goodput[0] > max(goodput[1:])))
    bler, goodput = (
        figures(PAPERS, name, "prediction-only", "adapt-1+2") for name in ("bler", "goodput_bps_hz")
    )
    claim = "prediction-only has lower BLER than adapt-1+2, and lower goodput"
    return [
        *rows,
        _claim(
            claim,
            "yes",
            f"BLER {_listed(bler)}; goodput {_listed(goodput)}",
            _rising(bler) and _rising(goodput),
        ),
    ]


def _trends(tables: Tables) -> list[Row]:
    def means(name: str, values: tuple[float, ...]) -> list[float]:
        return [
            float(
                np.mean(
                    [row["paper_goodput_gain"] for row in tables["ensemble"].where(**{name: v})]
                )
            )
            for v in values
        ]

    scale, elevation, level = (
        means("a_scale", SCALES),
        means("elevation_deg", ELEVATIONS_DEG[::-1]),
        means("cn0_dbhz", LEVELS_DBHZ[::-1]),
    )
    high_pass = [
        tables["high_pass"].one(high_pass_s=s)["paper_goodput_gain"] for s in HIGH_PASSES_S[1:]
    ]
    horizons = [
        tables["horizon"].one(horizon_s=s, policy="prediction-only", scoring=PAPERS)
        for s in HORIZONS_S
    ]
    worst = [row["worst_60s_bler"] for row in horizons]
    return [
        _claim(
            "The goodput gain grows with the flare's size: 1.8, 3 and 4.2 TECU",
            "0.010, 0.015, 0.021",
            _listed(scale),
            _rising(scale),
        ),
        _claim(
            "The goodput gain grows as the elevation falls: 50, 40 and 30 degrees",
            "0.014, 0.015, 0.017",
            _listed(elevation, 4),
            _rising(elevation),
        ),
        _claim(
            "The goodput gain grows as the C/N0 falls: 55, 52 and 49 dB-Hz",
            "0.015, 0.015, 0.016",
            _listed(level),
            _rising(level),
        ),
        _claim(
            "The goodput gain grows with the high-pass time constant, from 300 to 1200 s",
            "0.024, 0.030, 0.034, 0.037",
            _listed(high_pass),
            _rising(high_pass),
        ),
        _claim(
            "A longer forecast horizon (30 to 90 s) lowers prediction-only's worst-minute BLER",
            "0.063, 0.055, 0.053",
            _listed(worst),
            _rising(worst[::-1]),
        ),
    ]


def claims(tables: Tables, false_alarms: float) -> ResultTable:
    text = (
        "A claimed gain holds if our 95 % interval lies above 0. A claimed order or trend holds "
        "if ours is the same, and a claimed amount holds if ours is at least as good. Paper "
        "scoring is used unless the claim says otherwise."
    )
    return ResultTable(
        "The paper's claims",
        text,
        [*_sensing(tables, false_alarms), *_gains(tables), *_order(tables), *_trends(tables)],
    )
