// SPDX-License-Identifier: GPL-3.0-or-later
// Draws each tone's spectrum from the output of `spectrum_data` in results/band_text.py.
"use strict";

const SPECTRUM_LEFT_PX = 48;

function bandOf(view) {
  return [view.first_hz / 1e3, (view.first_hz + (view.power_db.length - 1) * view.step_hz) / 1e3];
}

function drawSpectrum(canvas, view) {
  const range = bandOf(view), khz = view.power_db.map((_, k) => (view.first_hz + k * view.step_hz) / 1e3);
  const power = view.power_db.map((db) => Math.max(db, -20)), half = (range[1] - range[0]) / 250;
  const bands = view.lines.map(({ freq_hz, chosen }) => ({ from: freq_hz / 1e3 - half, to: freq_hz / 1e3 + half, colour: chosen ? "green" : "red" }));
  const ticks = roundTicks(...range, canvas.clientWidth / 90).map(([x, text]) => [x, `${text} kHz`]);
  const panel = { traces: [{ low: power, high: power, colour: "blue" }], least_range: 20 };
  const { toX } = plot(canvas, khz, panel, { range, ticks, bands, gap: Infinity, left: SPECTRUM_LEFT_PX });
  canvas.onpointerleave = () => showTip([]);
  canvas.onpointermove = (move) => {
    const k = indexOf(khz, toX(move.offsetX));
    showTip(k < khz.length ? [`${khz[k].toFixed(2)} kHz`, `${power[k].toFixed(1)} dB`] : [], move);
  };
}

function drawSpectra(root, views) {
  if (root.children.length !== 2 * views.length)
    root.replaceChildren(...views.flatMap(() => [element("div", { className: "legend" }), element("canvas", { role: "img" })]));
  views.forEach((view, k) => {
    const title = `${views.length > 1 ? `Tone ${k + 1}: power` : "Power"} above the noise (dB)`, canvas = root.children[2 * k + 1];
    const others = view.lines.some(({ chosen }) => !chosen) ? [swatch("red", "Other carrier")] : [];
    fill(root.children[2 * k], [element("b", {}, title), swatch("green", "Tracked carrier"), ...others]);
    canvas.setAttribute("aria-label", `${title}, against the frequency from the centre`);
    drawSpectrum(canvas, view);
  });
}
