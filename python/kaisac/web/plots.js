// SPDX-License-Identifier: GPL-3.0-or-later
"use strict";

const BLUE = "#0072b2", ORANGE = "#e69f00", GREEN = "#009e73", RED = "#d55e00", GREY = "#777777";
const LEFT_PX = 48, RIGHT_PX = 4, BOTTOM_PX = 20;
const WATERFALL_DB = 30, SHORTEST_ROW_S = 8;

function roundTicks(low, high) {
  const rough = (high - low) / 5, decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
  const ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++)
    ticks.push([k * step, String(Number((k * step).toPrecision(6)))]);
  return ticks;
}

function cleared(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, scale = devicePixelRatio;
  Object.assign(canvas, { width: width * scale, height: height * scale, describe: null });
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  pen.font = "12px system-ui, sans-serif";
  pen.fillStyle = "#555";
  return { pen, width, height };
}

function nearest(points, x, reach) {
  let best = null;
  for (const point of points)
    if (point[1] !== undefined && Math.abs(point[0] - x) <= Math.abs((best?.[0] ?? x + reach) - x)) best = point;
  return best;
}

// A trace has a colour and points [x, y]; a point without y lifts the pen. One with a name is
// described under the pointer. The x axis has a range, ticks, a text for a value, and bands to shade.
function plot(canvas, traces, axis, leastRange, yTicksOf = roundTicks) {
  const { pen, width, height } = cleared(canvas), [left, right] = axis.range;
  const values = traces.flatMap(({ points }) => points.map(([, y]) => y)).filter(Number.isFinite);
  if (!values.length) return pen.fillText("Nothing is known yet.", 10, height / 2);

  const middle = (Math.min(...values) + Math.max(...values)) / 2;
  const half = Math.max(1.1 * (Math.max(...values) - middle), leastRange / 2);
  const yTicks = yTicksOf(middle - half, middle + half);
  const margin = Math.max(LEFT_PX, ...yTicks.map(([, label]) => 8 + pen.measureText(label).width));
  const xPerPx = (right - left) / (width - margin - RIGHT_PX);
  const toX = (x) => margin + (x - left) / xPerPx;
  const toY = (y) => 6 + ((middle + half - y) / (2 * half)) * (height - BOTTOM_PX - 6);
  const stroke = ({ colour, points, lineWidth = 1.5 }) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth, lineCap: "round", lineJoin: "round" });
    pen.beginPath();
    points.forEach(([x, y], k) => {
      if (y === undefined) return;
      if (points[k - 1]?.[1] === undefined) pen.moveTo(toX(x), toY(y));
      pen.lineTo(toX(x) + 0.01, toY(y));
    });
    pen.stroke();
  };
  const grid = (...points) => stroke({ colour: "#e4e4e4", points, lineWidth: 1 });
  pen.fillStyle = "#f7d9c4";
  for (const [from, to] of axis.bands ?? [])
    pen.fillRect(toX(from), 6, Math.max(toX(to) - toX(from), 1) + 0.5, height - BOTTOM_PX - 6);
  pen.fillStyle = "#555";
  pen.textAlign = "right";
  for (const [y, label] of yTicks) {
    grid([left, y], [right, y]);
    pen.fillText(label, margin - 5, toY(y) + 4);
  }
  pen.textAlign = "center";
  for (const [x, label] of axis.ticks) {
    grid([x, middle - half], [x, middle + half]);
    if (toX(x) < width - 18) pen.fillText(label, toX(x), height - 4);
  }
  traces.forEach(stroke);
  canvas.describe = (px) => {
    const x = left + (px - margin) * xPerPx;
    const lines = traces.filter(({ name }) => name).flatMap(({ name, points, text }) => {
      const point = nearest(points, x, 8 * xPerPx);
      return point ? [`${name}: ${text(point[1])}`] : [];
    });
    return px < margin ? [] : [axis.text(x), ...lines];
  };
}

// Each row is a time and a value in dB for each point. The newest is at the top.
function waterfall(canvas, rows, axis, endS, spanS) {
  const { pen, width, height } = cleared(canvas), wide = width - LEFT_PX - RIGHT_PX;
  if (!rows.length) return;
  const image = new ImageData(rows[0][1].length, height);
  // A row lasts about until the next is due, so a stall leaves a blank.
  const pausesS = rows.slice(1).map(([rowS], k) => rowS - rows[k][0]).sort((a, b) => a - b);
  const lastsS = Math.max(2 * (pausesS[Math.floor(0.9 * pausesS.length)] ?? 0), SHORTEST_ROW_S);
  const rowAt = (y) => {
    const timeS = endS - (y / height) * spanS, row = rows.findLast(([rowS]) => rowS <= timeS);
    return row && timeS - row[0] < lastsS ? row : null;
  };
  for (let y = 0; y < height; y++)
    rowAt(y)?.[1].forEach((db, k) => {
      const share = Math.min(db / WATERFALL_DB, 1);
      image.data.set([255 * share ** 2, 25 + 215 * share, 90 + 200 * share * (1 - share), 255], 4 * (y * image.width + k));
    });
  const small = Object.assign(document.createElement("canvas"), { width: image.width, height });
  small.getContext("2d").putImageData(image, 0, 0);
  pen.drawImage(small, LEFT_PX, 0, wide, height);
  pen.textAlign = "right";
  pen.fillText("now", LEFT_PX - 5, 10);
  pen.fillText(`${spanS / 60} min`, LEFT_PX - 5, height - 2);
  canvas.describe = (px, y) => {
    const share = (px - LEFT_PX) / wide, row = rowAt(y), db = row?.[1][Math.floor(share * image.width)];
    if (db === undefined) return [];
    const [left, right] = axis.range;
    return [utcText(row[0]), axis.text(left + share * (right - left)), `${db.toFixed(1)} dB`];
  };
}

function utcText(utcS) {
  return `${new Date(1000 * utcS).toISOString().slice(0, 19).replace("T", " ")} UTC`;
}

function showTip({ target, clientX, clientY }) {
  const tip = document.getElementById("tip"), box = target.getBoundingClientRect?.();
  const lines = target.describe?.(clientX - box.left, clientY - box.top) ?? [];
  tip.hidden = !lines.length;
  tip.textContent = lines.join("\n");
  // Over the pointer, where no finger hides it.
  const room = document.documentElement.clientWidth - tip.offsetWidth;
  tip.style.left = `${scrollX + Math.max(Math.min(clientX - tip.offsetWidth / 2, room), 0)}px`;
  tip.style.top = `${scrollY + clientY - tip.offsetHeight - 16}px`;
}

for (const kind of ["pointermove", "pointerdown"]) document.addEventListener(kind, showTip);
