// SPDX-License-Identifier: GPL-3.0-or-later
"use strict";

const BLUE = "#0072b2", ORANGE = "#e69f00", GREEN = "#009e73", RED = "#d55e00";
const NOW_MS = 200, PLOTS_MS = 2000, PATIENCE_MS = 4000;
const TICKS_S = { minutes: 120, hours: 3600, days: 86400 };
const byId = (id) => document.getElementById(id);
let span = "minutes", history = null, ownBest = null;

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// Children are replaced only when their text changes, so that links and selections stay usable.
function fill(id, children) {
  const text = children.map((child) => child.textContent).join("");
  if (byId(id).textContent !== text) byId(id).replaceChildren(...children);
}

function roundTicks(low, high) {
  const rough = (high - low) / 5, decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
  const ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++)
    ticks.push([k * step, String(Number((k * step).toPrecision(6)))]);
  return ticks;
}

// A trace is a colour and points [x, y]; a point without y lifts the pen.
function plot(canvas, traces, [left, right], xTicks, leastRange, yTicksOf = roundTicks) {
  const width = canvas.clientWidth, height = canvas.clientHeight, scale = devicePixelRatio;
  Object.assign(canvas, { width: width * scale, height: height * scale });
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  pen.font = "12px system-ui, sans-serif";
  pen.fillStyle = "#555";
  const values = traces.flatMap(([, points]) => points.map(([, y]) => y)).filter(Number.isFinite);
  if (!values.length) return pen.fillText("Nothing is known yet.", 10, height / 2);

  const middle = (Math.min(...values) + Math.max(...values)) / 2;
  const half = Math.max(1.1 * (Math.max(...values) - middle), leastRange / 2);
  const yTicks = yTicksOf(middle - half, middle + half);
  const margin = 8 + Math.max(20, ...yTicks.map(([, label]) => pen.measureText(label).width));
  const toX = (x) => margin + ((x - left) / (right - left)) * (width - margin - 4);
  const toY = (y) => 6 + ((middle + half - y) / (2 * half)) * (height - 26);
  const stroke = (colour, lineWidth, points) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth, lineCap: "round", lineJoin: "round" });
    pen.beginPath();
    points.forEach(([x, y], k) => {
      if (y === undefined) return;
      if (points[k - 1]?.[1] === undefined) pen.moveTo(toX(x), toY(y));
      pen.lineTo(toX(x) + 0.01, toY(y));
    });
    pen.stroke();
  };
  pen.textAlign = "right";
  for (const [y, label] of yTicks) {
    stroke("#e4e4e4", 1, [[left, y], [right, y]]);
    pen.fillText(label, margin - 5, toY(y) + 4);
  }
  pen.textAlign = "center";
  for (const [x, label] of xTicks) {
    stroke("#e4e4e4", 1, [[x, middle - half], [x, middle + half]]);
    if (toX(x) < width - 18) pen.fillText(label, toX(x), height - 4);
  }
  for (const [colour, points, lineWidth = 1.5] of traces) stroke(colour, lineWidth, points);
}

function trace(name, convert = (value) => value) {
  // Rows from before a restart are sampled, and lie up to a minute apart.
  const longestStep = Math.max(2.5 * history.step_s, 60);
  return history.bins.flatMap((bin, k) => {
    const apart = k && bin.utc_s - history.bins[k - 1].utc_s > longestStep;
    const points = (bin[name] ?? [undefined]).map((y) => [bin.utc_s, y === undefined ? y : convert(y)]);
    return apart ? [[bin.utc_s], ...points] : points;
  });
}

function drawHistory() {
  const range = [history.end_s - history.span_s, history.end_s], ticks = [];
  for (let t = Math.ceil(range[0] / TICKS_S[span]) * TICKS_S[span]; t <= range[1]; t += TICKS_S[span])
    ticks.push([t, new Date(1000 * t).toISOString().slice(...(span === "days" ? [5, 10] : [11, 16]))]);
  const names = history.about.rungs.map(([name]) => name);
  const needed = trace("rung", (rung) => history.about.rungs[rung][1]), link = trace("link_esn0_db");
  const rungTicks = (low, high) => names.map((name, rung) => [rung, name.slice(0, 16)])
    .filter(([rung]) => low <= rung && rung <= high && rung % Math.ceil((high - low) / 7) === 0);
  byId("ionosphere").hidden = history.about.tones_hz.length < 2;
  plot(byId("levels"), [[ORANGE, trace("cn0_2_dbhz")], [BLUE, trace("cn0_1_dbhz")]], range, ticks, 4);
  const hasLink = link.some(([, y]) => y !== undefined);
  plot(byId("link"), hasLink ? [[GREEN, needed], [BLUE, link]] : [], range, ticks, 4);
  plot(byId("rung"), [[GREEN, trace("rung")]], range, ticks, 3, rungTicks);
  plot(byId("tec"), [[BLUE, trace("dvtec_tecu")]], range, ticks, 1);
}

function drawSpectra() {
  const named = (view, tone) => view.texts.map((text) => (history.spectra.length > 1 ? `Tone ${tone + 1}: ${text}` : text));
  fill("lines", history.spectra.flatMap(named).map((text) => element("li", text)));
  history.spectra.forEach((view, tone) => {
    const canvas = byId("spectra").children[tone] ?? byId("spectra").appendChild(element("canvas", ""));
    const points = view.power_db.map((db, k) => [(view.first_hz + k * view.step_hz) / 1e3, Math.max(db, -20)]);
    if (!points.length) return;
    const range = [points[0][0], points.at(-1)[0]], top = Math.max(...view.power_db) + 4;
    const marks = view.lines.map((line) => [line.chosen ? GREEN : RED, [[line.freq_hz / 1e3, top]], 8]);
    plot(canvas, [[BLUE, points, 1], ...marks], range, roundTicks(...range), 20);
  });
}

function showHistory(answer) {
  history = answer;
  const tones = history.about.tones_hz.map((hz) => hz / 1e9).join(" and ");
  byId("name").textContent = `${tones} GHz on ${history.about.name}`;
  const link = (day) => Object.assign(element("a", day), { href: `${day}/report.html` });
  fill("reports", history.reports.map(link));
  drawHistory();
  drawSpectra();
}

function showState(words, mood) {
  byId("words").textContent = words;
  byId("state").className = mood;
}

function showLevel(now, stationsBest) {
  if (ownBest !== null && now !== null) ownBest = Math.max(ownBest, now);
  const best = ownBest ?? stationsBest;
  byId("level").textContent = now?.toFixed(1) ?? "\u2013";
  byId("best").textContent = Number.isFinite(best) ? best.toFixed(1) : "\u2013";
  byId("meter").value = now === null || !Number.isFinite(best) ? byId("meter").min : now - best;
}

function showNow({ words, mood, status, warnings, level_dbhz }) {
  showState(words, mood);
  showLevel(status.state === "running" ? level_dbhz : null, status.best_cn0_dbhz);
  byId("time").textContent = status.time_utc ? `${status.time_utc.slice(0, 19).replace("T", " ")} UTC` : "";
  fill("warnings", warnings.map(({ code, message }) => element("p", `${message} (${code})`, "warning")));
  const pass = status.next_pass;
  const figures = [
    ["Fade", status.fade_db, (db) => `${Math.max(db, 0).toFixed(1)} dB`],
    ["Link Es/N0", status.link_esn0_db, (db) => `${db.toFixed(1)} dB`],
    ["Pilots", status.pilot_fraction, (share) => (share ? `${(100 * share).toFixed(1)} %` : "off")],
    ["Elevation", pass && status.elevation_deg, (deg) => `${deg.toFixed(1)}\u00b0`],
    ["Pass", pass, () => `${pass.rise_utc.slice(11, 16)} to ${pass.set_utc.slice(11, 16)} UTC, up to ${pass.peak_deg}\u00b0`],
    ["Gaps", status.gaps, String],
  ];
  fill("figures", figures.filter(([, value]) => value !== null)
    .flatMap(([name, value, text]) => [element("dt", name), element("dd", text(value))]));
}

async function ask(path) {
  return (await fetch(path, { signal: AbortSignal.timeout(PATIENCE_MS) })).json();
}

// Each request waits for the last, so a slow link never piles them up.
async function repeat(work, pauseMs, failed = () => {}) {
  for (;;) {
    await work().catch(failed);
    await new Promise((resume) => setTimeout(resume, pauseMs));
  }
}

async function refreshHistory() {
  const asked = span, answer = await ask(`${asked}.json`);
  if (asked === span) showHistory(answer);
}

for (const button of byId("spans").children)
  button.onclick = () => {
    span = button.value;
    for (const other of byId("spans").children) other.setAttribute("aria-pressed", other === button);
    refreshHistory();
  };
byId("reset").onclick = () => (ownBest = -Infinity);
repeat(refreshHistory, PLOTS_MS);
repeat(async () => showNow(await ask("now.json")), NOW_MS, () => {
  showState("The station does not answer. What is shown is old.", "bad");
  showLevel(null, null);
});
