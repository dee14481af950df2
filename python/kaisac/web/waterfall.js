// SPDX-License-Identifier: GPL-3.0-or-later
// Draws a waterfall of the last minutes' spectra, with the newest at the top.
"use strict";

const WATERFALL_DB = 30, SHORTEST_ROW_S = 8;

function shadeOf(db) {
  const share = Math.min(db / WATERFALL_DB, 1);
  return [255 * share ** 2, 25 + 215 * share, 90 + 200 * share * (1 - share)];
}

function waterfallLegend(title) {
  const scale = element("span", { id: "colour-scale" }), shades = [0, 0.25, 0.5, 0.75, 1].map((share) => `rgb(${shadeOf(share * WATERFALL_DB)})`);
  scale.style.cssText = `width: 7em; height: .8em; align-self: center; background: linear-gradient(to right, ${shades})`;
  return element("div", { className: "legend" }, element("b", {}, title), "0 dB", scale, `${WATERFALL_DB} dB`);
}

// Each row is [time, powers], with a power in dB for each frequency bin.
function drawWaterfall(canvas, rows, band, endS, spanS) {
  const { pen, width, height } = cleared(canvas), wide = width - SPECTRUM_LEFT_PX - RIGHT_PX;
  if (!rows.length) return;
  const image = new ImageData(rows[0][1].length, height);
  // A row is drawn only for about twice the usual interval between rows, so that a stall shows as a
  // blank.
  const pausesS = rows.slice(1).map(([rowS], k) => rowS - rows[k][0]).sort((a, b) => a - b);
  const lastsS = Math.max(2 * (pausesS[Math.floor(0.9 * pausesS.length)] ?? 0), SHORTEST_ROW_S);
  const rowAt = (y) => {
    const timeS = endS - (y / height) * spanS, row = rows.findLast(([rowS]) => rowS <= timeS);
    return row && timeS - row[0] < lastsS ? row : null;
  };
  for (let y = 0; y < height; y++) rowAt(y)?.[1].forEach((db, k) => image.data.set([...shadeOf(db), 255], 4 * (y * image.width + k)));
  const small = element("canvas", { width: image.width, height });
  small.getContext("2d").putImageData(image, 0, 0);
  pen.textAlign = "right";
  pen.fillText("now", SPECTRUM_LEFT_PX - 5, 10);
  pen.fillText(`${spanS / 60} min`, SPECTRUM_LEFT_PX - 5, height - 2);
  pen.fillStyle = colourOf("grid");
  pen.fillRect(SPECTRUM_LEFT_PX, 0, wide, height);
  pen.drawImage(small, SPECTRUM_LEFT_PX, 0, wide, height);
  canvas.onpointerleave = () => showTip([]);
  canvas.onpointermove = (move) => {
    const share = (move.offsetX - SPECTRUM_LEFT_PX) / wide, row = rowAt(move.offsetY), db = row?.[1][Math.floor(share * image.width)];
    const khz = band[0] + share * (band[1] - band[0]);
    showTip(db === undefined ? [] : [`${new Clock(0).text(row[0])} UTC`, `${khz.toFixed(2)} kHz`, `${db.toFixed(1)} dB`], move);
  };
}

function drawWaterfalls(root, { spectra, rows, end_s, span_s, step_db }) {
  if (root.children.length !== 2 * spectra.length)
    root.replaceChildren(...spectra.flatMap((_, k) => [
      waterfallLegend(spectra.length > 1 ? `Tone ${k + 1}: waterfall` : "Waterfall"), element("canvas", { role: "img", ariaLabel: "Waterfall" })]));
  spectra.forEach((view, tone) => {
    const own = rows.filter(([, tones]) => tones[tone]).map(([utcS, tones]) => [utcS, Array.from(bytesOf(tones[tone]), (byte) => byte * step_db)]);
    drawWaterfall(root.children[2 * tone + 1], own, bandOf(view), end_s, span_s);
  });
}
