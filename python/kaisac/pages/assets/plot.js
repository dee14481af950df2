// SPDX-License-Identifier: GPL-3.0-or-later
// Draws one plot panel on a canvas. The timelines and the spectra both use it.
"use strict";

const RIGHT_PX = 6, TOP_PX = 6, BOTTOM_PX = 20, LABEL_PX = 15, UNKNOWN_CODE = 0xffff;

const colourOf = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
const bytesOf = (text) => {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = letters.charCodeAt(k);
  return bytes;
};

// Decodes a trace that `packed` in panels.py has encoded.
function unpack(trace) {
  const values = (text) => new Float64Array(new Uint16Array(bytesOf(text).buffer))
    .map((code) => (code === UNKNOWN_CODE ? NaN : trace.offset + code * trace.step));
  const low = values(trace.low);
  return { ...trace, low, high: trace.high ? values(trace.high) : low };
}

// Returns the index of the first value that is at least x. The values must be sorted.
function indexOf(values, x) {
  let low = 0, high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

function roundTicks(low, high, count) {
  const rough = (high - low) / count, decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough), ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) ticks.push([k * step, String(Number((k * step).toPrecision(9)))]);
  return ticks;
}

function cleared(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, scale = devicePixelRatio;
  Object.assign(canvas, { width: width * scale, height: height * scale });
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: colourOf("muted"), lineCap: "round", lineJoin: "round" });
  return { pen, width, height };
}

// Merges the points that fall in the same pixel column. Each column is [pixel, minimum, maximum,
// whether a gap precedes it].
function columnsOf(xs, trace, axis, toPx) {
  const columns = [], end = Math.min(indexOf(xs, axis.range[1]) + 1, xs.length);
  let lastX = -Infinity, unknown = false;
  for (let k = Math.max(indexOf(xs, axis.range[0]) - 1, 0); k < end; k++) {
    if (Number.isNaN(trace.low[k])) {
      unknown = true;
      continue;
    }
    const px = toPx(xs[k]), last = columns.at(-1);
    if (last && Math.floor(last[0]) === Math.floor(px)) {
      last[1] = Math.min(last[1], trace.low[k]);
      last[2] = Math.max(last[2], trace.high[k]);
    } else {
      columns.push([px, trace.low[k], trace.high[k], !last || (unknown && px > last[0] + 2) || xs[k] - lastX > axis.gap]);
    }
    [lastX, unknown] = [xs[k], false];
  }
  return columns;
}

function drawTrace(pen, trace, columns, toY) {
  const isBand = trace.style === "band", isDots = trace.style === "dots";
  pen.fillStyle = pen.strokeStyle = colourOf(trace.colour);
  Object.assign(pen, { lineWidth: isDots ? 2.5 : 1.4, globalAlpha: isBand ? 0.2 : 1 });
  pen.setLineDash(trace.style === "dashed" ? [5, 5] : []);
  pen.beginPath();
  columns.forEach(([px, low, high, isApart], k) => {
    const next = columns[k + 1];
    if (isBand) return pen.rect(px, toY(high), next && !next[3] ? next[0] - px : 1, toY(low) - toY(high));
    const [from, to] = next && next[1] < low ? [high, low] : [low, high];
    if (isApart || isDots) pen.moveTo(px - 0.01, toY(from));
    else if (trace.steps) pen.lineTo(px, toY(columns[k - 1][1] > low ? columns[k - 1][1] : columns[k - 1][2]));
    pen.lineTo(px, toY(from));
    pen.lineTo(px, toY(to));
  });
  if (isBand) pen.fill();
  else pen.stroke();
  pen.setLineDash([]);
  pen.globalAlpha = 1;
}

// `axis` gives the x `range` and `ticks`, the `left` margin, and the `bands` to shade. Points that
// are further apart than `axis.gap` are not joined.
function plot(canvas, xs, panel, axis) {
  const { pen, width, height } = cleared(canvas), [first, last] = axis.range, bottom = height - BOTTOM_PX;
  const toPx = (x) => axis.left + ((x - first) / (last - first)) * (width - axis.left - RIGHT_PX);
  const columns = panel.traces.map((trace) => columnsOf(xs, trace, axis, toPx));
  let low = Infinity, high = -Infinity;
  for (const column of columns.flat()) [low, high] = [Math.min(low, column[1]), Math.max(high, column[2])];
  const spare = Math.max(panel.least_range - (high - low), 0), pad = 0.06 * (high - low + spare);
  // If no value is negative, the axis is not extended below zero to reach `least_range`.
  const under = low >= 0 ? Math.min(spare / 2, low) : spare / 2;
  [low, high] = [low - under - pad, high + spare - under + pad];
  const toY = (y) => TOP_PX + ((high - y) / (high - low)) * (bottom - TOP_PX);

  pen.textAlign = "center";
  for (const [x, label] of axis.ticks) {
    const half = pen.measureText(label).width / 2;
    if (toPx(x) + half < width) pen.fillText(label, toPx(x), height - 5);
  }
  pen.textAlign = "right";
  let labelY = Infinity;
  const rows = (!Number.isFinite(low) ? [] : panel.ticks?.length ? panel.ticks : roundTicks(low, high, 5))
    .filter(([y]) => low <= y && y <= high && labelY - toY(y) >= LABEL_PX && (labelY = toY(y)));
  for (const [y, label] of rows) pen.fillText(label, axis.left - 5, toY(y) + 4, axis.left - 6);

  pen.save();
  pen.beginPath();
  pen.rect(axis.left, 0, width - axis.left - RIGHT_PX, bottom);
  pen.clip();
  pen.fillStyle = colourOf("grid");
  for (const [x] of axis.ticks) pen.fillRect(Math.round(toPx(x)), 0, 1, bottom);
  for (const y of [bottom - 1, ...rows.map(([y]) => Math.round(toY(y)))]) pen.fillRect(0, y, width, 1);
  for (const { from, to, colour, isStrip } of axis.bands ?? []) {
    Object.assign(pen, { fillStyle: colourOf(colour), globalAlpha: isStrip ? 0.6 : 0.22 });
    const left = Math.max(toPx(from), 0);
    pen.fillRect(left, 0, Math.max(Math.min(toPx(to), width) - left, 2), isStrip ? 4 : bottom);
  }
  pen.globalAlpha = 1;
  panel.traces.forEach((trace, k) => drawTrace(pen, trace, columns[k], toY));
  pen.restore();
  return { toPx, toX: (px) => first + ((px - axis.left) / (width - axis.left - RIGHT_PX)) * (last - first), toY };
}

function swatch(colour, text) {
  const made = element("span", { className: "swatch" }, text);
  made.style.setProperty("--colour", `var(--${colour})`);
  return made;
}

// The tooltip is placed above the pointer, so that a finger does not hide it.
function showTip(lines, { clientX, clientY } = {}) {
  const tip = byId("tip") ?? document.body.appendChild(element("div", { id: "tip", role: "tooltip" }));
  Object.assign(tip, { hidden: !lines.length, textContent: lines.join("\n") });
  tip.style.left = "0";
  const room = document.documentElement.clientWidth - tip.offsetWidth;
  tip.style.left = `${scrollX + Math.max(Math.min(clientX - tip.offsetWidth / 2, room), 0)}px`;
  tip.style.top = `${scrollY + clientY - tip.offsetHeight - 16}px`;
}
