# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws the figures of docs/explanation/method.md.

Run it with `.venv/bin/python tools/figures/method.py` after a change to the method.
"""

from pathlib import Path

import numpy as np
from gnuradio import kaisac
from gnuradio.kaisac.control.ladders import load_ladder
from gnuradio.kaisac.pages.figures import BLUE, GREY, ORANGE, RED, legend_beside, new_figure
from gnuradio.kaisac.sensing.combination import LIGHT_M_S
from gnuradio.kaisac.settings import make_settings
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
SEED = 1
FLARE_ONSET_S = 600
MCS_4_LIMIT_DB = 4.10  # The largest required margin at which MCS-4 has a BLER of 10 %.


def panels(*y_labels: str) -> tuple[Figure, list[Axes]]:
    """Return a figure with one panel for each label, over a common time axis."""
    figure, axes = new_figure(1 + 1.6 * len(y_labels), len(y_labels), sharex=True)
    figure.set_figwidth(8.5)
    for panel, label in zip(axes, y_labels, strict=True):
        panel.set_ylabel(label)
        panel.margins(x=0)
    axes[-1].set_xlabel("Time (s)")
    return figure, list(axes)


def save(figure: Figure, name: str) -> None:
    """Add the legends and write the PNG file, with a palette to keep it small."""
    for panel in figure.axes:
        legend_beside(panel)
    figure.savefig(path := IMAGES / f"method_{name}.png", dpi=100)
    picture = Image.open(path).convert("RGB")
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


def shade(panel: Axes, time_s: np.ndarray, where: np.ndarray, label: str) -> None:
    """Shade the panel's full height at the times for which `where` is true."""
    style = {"color": ORANGE, "alpha": 0.2, "linewidth": 0, "label": label}
    panel.fill_between(time_s, 0, 1, where=where, transform=panel.get_xaxis_transform(), **style)


def between(rows: np.ndarray, start_s: float, end_s: float) -> np.ndarray:
    return rows[(rows["time_s"] >= start_s) & (rows["time_s"] < end_s)]


def draw_tracker() -> None:
    fade = {"fade_depth_db": 40, "fade_time_s": 40, "fade_width_s": 25}
    scenario = kaisac.simulate(
        tones_hz=20.2e9, duration_s=80, flare_tecu=0, doppler_rate_hz_s=5, seed=SEED, **fade
    )
    epochs, truth = kaisac.run(scenario).epochs, scenario.truth
    figure, (level, frequency) = panels("C/N0 (dB-Hz)", "Frequency error (Hz)")
    level.plot(epochs["time_s"], epochs["cn0_1_dbhz"], color=BLUE, label="Measured")
    level.plot(truth["time_s"], truth["cn0_1_dbhz"], "k--", linewidth=1, label="True")
    shade(level, epochs["time_s"], epochs["locked_1"] == 0, "No phase lock")
    true_hz = np.interp(epochs["time_s"], truth["time_s"], truth["freq_1_hz"])
    frequency.plot(epochs["time_s"], epochs["freq_1_hz"] - true_hz, color=BLUE, linewidth=0.8)
    save(figure, "tracker")


def draw_tec() -> None:
    range_rate_m_s = 1e-5
    doppler_hz = -20.2e9 * range_rate_m_s / LIGHT_M_S
    scenario = kaisac.simulate(duration_s=900, doppler_hz=doppler_hz, seed=SEED)
    figure, (panel,) = panels("Change of slant\nTEC (TECU)")
    for combination, colour in (("plain", ORANGE), ("scaled", BLUE)):
        epochs = kaisac.run(scenario, combination=combination).epochs[::5]
        # Each arc counts from one noisy epoch, so the mean of the first seconds is removed.
        tec_tecu = epochs["dstec_tecu"] - np.nanmean(epochs["dstec_tecu"][:40])
        label = f"{combination.capitalize()} difference"
        panel.plot(epochs["time_s"], tec_tecu, color=colour, linewidth=0.6, label=label)
    true_tecu = scenario.truth["stec_tecu"] - scenario.truth["stec_tecu"][0]
    panel.plot(scenario.truth["time_s"], true_tecu, "k--", linewidth=1, label="True")
    save(figure, "tec")


def draw_detector(epochs: np.ndarray) -> None:
    onset_time_s, fit_end_s = 60, FLARE_ONSET_S + 60
    figure, (tec, output) = panels("Change of slant\nTEC (TECU)", "Output z (sigmas)")
    shown = between(epochs, 250, 950)
    tec.plot(shown["time_s"][::3], shown["dstec_tecu"][::3], color=BLUE, lw=0.5, label="Measured")

    # The 60 s filter's fit is repeated here, since the detector does not output it.
    window = between(epochs, fit_end_s - 6 * onset_time_s, fit_end_s)
    time_s = window["time_s"]
    shape = np.maximum(1 + (time_s - fit_end_s) / onset_time_s, 0) ** 2
    model = np.column_stack([np.ones_like(time_s), time_s, shape])
    fitted_tecu = model @ np.linalg.lstsq(model, window["dstec_tecu"], rcond=None)[0]
    tec.plot(
        time_s, fitted_tecu, color=RED, linewidth=2, label=f"60 s filter's fit\nat {fit_end_s} s"
    )

    output.plot(shown["time_s"], shown["z_norm"], color=BLUE, label="Detector output")
    output.plot(shown["time_s"], shown["z_threshold"], "k--", linewidth=1, label="Threshold")
    shade(output, shown["time_s"], shown["alarm"] > 0, "Alarm")
    save(figure, "detector")


def draw_filter(epochs: np.ndarray, truth: np.ndarray) -> None:
    figure, (level, rate) = panels("dVTEC (TECU)", "Rate (TECU/s)")
    epochs = between(epochs, 100, np.inf)[::10]
    time_s, dvtec_tecu = epochs["time_s"], epochs["dvtec_tecu"]
    half_tecu = 1.96 * epochs["dvtec_sigma_tecu"]
    interval = dvtec_tecu - half_tecu, dvtec_tecu + half_tecu
    level.fill_between(time_s, *interval, color=BLUE, alpha=0.25, lw=0, label="95 % interval")
    level.plot(time_s, dvtec_tecu, color=BLUE, label="Estimate")
    true_tecu = np.interp(time_s, truth["time_s"], truth["dvtec_tecu"])
    level.plot(time_s, true_tecu, "k--", linewidth=1, label="True")
    rate.plot(time_s, epochs["dvtec_rate_tecu_s"], color=BLUE, label="Estimate")
    rate.plot(time_s, np.gradient(true_tecu, time_s), "k--", linewidth=1, label="True")
    shade(rate, time_s, epochs["background_held"] > 0, "Background held")
    save(figure, "filter")


def draw_risk(epochs: np.ndarray) -> None:
    figure, (margin, risk) = panels("Required margin (dB)", "Outage risk of MCS-4")
    epochs = between(epochs, 100, np.inf)[::10]
    time_s = epochs["time_s"]
    margin.plot(time_s, epochs["forecast_db"], color=ORANGE, label="Forecast, 60 s ahead")
    margin.plot(time_s, epochs["margin_required_db"], color=BLUE, label="Present")
    margin.axhline(MCS_4_LIMIT_DB, color=GREY, linestyle="--", label="Limit of MCS-4")
    risk.plot(time_s, epochs["p_out"], color=BLUE, label="Risk")
    risk.axhline(0.3, color=GREY, linestyle="--", label="Risk threshold")
    shade(risk, time_s, epochs["rung"] == 0, "MCS-3 commanded")
    save(figure, "risk")


def draw_forecast(rain: kaisac.Simulation) -> None:
    horizon_s = 10
    epochs = kaisac.run(rain, ladder="dvbs2", horizon_s=horizon_s).epochs
    epochs, truth = between(epochs, 700, 1100), between(rain.truth, 700 + horizon_s, 1100)
    figure, (panel,) = panels("Fade (dB)")
    # With the DVB-S2 table, the required margin is the fade alone.
    due_s, mean_db = epochs["time_s"] + horizon_s, epochs["forecast_db"]
    half_db = 2 * epochs["forecast_sigma_db"]
    interval = mean_db - half_db, mean_db + half_db
    panel.fill_between(due_s, *interval, color=BLUE, alpha=0.25, lw=0, label="± 2 sigmas")
    panel.plot(due_s, mean_db, color=BLUE, lw=1, label=f"Forecast made\n{horizon_s} s earlier")
    panel.plot(truth["time_s"], truth["fade_db"], "k", linewidth=0.8, label="True")
    save(figure, "forecast")


def draw_controller(rain: kaisac.Simulation) -> None:
    clear_esn0_db = 15
    result = kaisac.run(rain, ladder="dvbs2", esn0_db=clear_esn0_db)
    epochs, truth = between(result.epochs, 700, 1100), between(rain.truth, 700, 1100)
    figure, (esn0, rate) = panels("Es/N0 (dB)", "Data rate (bps/Hz)")
    esn0.plot(truth["time_s"], clear_esn0_db - truth["fade_db"], "k", lw=0.8, label="Link")
    table = load_ladder(make_settings({"ladder": "dvbs2"}))
    needed_db = np.array([table.thresholds_db[name] for name in result.mcs_names])
    commanded_db = needed_db[epochs["rung"].astype(int)]
    esn0.plot(
        epochs["time_s"], commanded_db, color=BLUE, lw=1, label="Needed by the\ncommanded MCS"
    )
    rate.plot(epochs["time_s"], epochs["efficiency_bps_hz"], color=BLUE, lw=1)
    save(figure, "controller")


def main() -> None:
    draw_tracker()
    draw_tec()

    flare = kaisac.simulate(duration_s=2400, flare_onset_s=FLARE_ONSET_S, seed=SEED)
    epochs = kaisac.run(flare).epochs
    draw_detector(epochs)
    draw_filter(epochs, flare.truth)
    draw_risk(epochs)

    shower = {"fade_depth_db": 8, "fade_time_s": 900, "fade_width_s": 150, "scintillation_db": 0.1}
    rain = kaisac.simulate(tones_hz=19.7e9, duration_s=1100, flare_tecu=0, seed=SEED, **shower)
    draw_forecast(rain)
    draw_controller(rain)


if __name__ == "__main__":
    main()
