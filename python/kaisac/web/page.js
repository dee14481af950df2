// SPDX-License-Identifier: GPL-3.0-or-later
"use strict";

const NOW_MS = 200, PLOTS_MS = 2000, WATERFALL_MS = 4000, PATIENCE_MS = 4000;
const TICKS_S = { minutes: 120, hours: 3600, days: 86400 };
const byId = (id) => document.getElementById(id);
let span = "minutes", history = null, stalled = false, ownBest = null, levelUnit = "dB-Hz";

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// Children are replaced only when their text changes, so that links and selections stay usable.
function fill(id, children) {
  const text = children.map((child) => child.textContent).join("");
  if (byId(id).textContent !== text) byId(id).replaceChildren(...children);
}

// Rows from before a restart are sampled, and lie up to a minute apart.
function isApart(k) {
  return k > 0 && history.bins[k].utc_s - history.bins[k - 1].utc_s > Math.max(2.5 * history.step_s, 60);
}

function trace(name, convert = (value) => value, choose = (extremes) => extremes) {
  return history.bins.flatMap((bin, k) => {
    const points = bin[name] ? choose(bin[name]).map((y) => [bin.utc_s, convert(y)]) : [[bin.utc_s]];
    return isApart(k) ? [[bin.utc_s], ...points] : points;
  });
}

// Its value is a sum of two that scatter, so the middle of each bin is drawn.
function clearSky() {
  return trace("clear_sky_dbhz", undefined, ([low, high]) => [(low + high) / 2]);
}

function drawHistory() {
  const range = [history.end_s - history.span_s, history.end_s], ticks = [];
  for (let t = Math.ceil(range[0] / TICKS_S[span]) * TICKS_S[span]; t <= range[1]; t += TICKS_S[span])
    ticks.push([t, new Date(1000 * t).toISOString().slice(...(span === "days" ? [5, 10] : [11, 16]))]);
  const bands = history.bins.flatMap((bin, k) => {
    const next = history.bins[k + 1];
    return bin.down ? [[bin.utc_s, next?.down && !isApart(k + 1) ? next.utc_s : bin.utc_s + history.step_s]] : [];
  });
  const axis = { range, ticks, bands, text: utcText }, names = history.about.rungs.map(([name]) => name);
  const line = (name, colour, points, unit) => ({ name, colour, points, text: (y) => `${y.toFixed(1)} ${unit}` });
  const rungTicks = (low, high) => names.map((name, rung) => [rung, name.slice(0, 16)])
    .filter(([rung]) => low <= rung && rung <= high && rung % Math.ceil((high - low) / 7) === 0);
  byId("ionosphere").hidden = history.about.tones_hz.length < 2;
  plot(byId("levels"), [
    line("Clear sky", GREY, clearSky(), levelUnit),
    line("Tone 2", ORANGE, trace("cn0_2_dbhz"), "dB-Hz"),
    line("Tone 1", BLUE, trace("cn0_1_dbhz"), levelUnit),
  ], axis, 4);
  const link = line("Link", BLUE, trace("link_esn0_db"), "dB");
  const needed = line("The rung needs", GREEN, trace("rung", (rung) => history.about.rungs[rung][1]), "dB");
  plot(byId("link"), link.points.some(([, y]) => y !== undefined) ? [needed, link] : [], axis, 4);
  plot(byId("rung"), [{ name: "Rung", colour: GREEN, points: trace("rung"), text: (rung) => names[rung] }], axis, 3, rungTicks);
  plot(byId("tec"), [{ ...line("TEC", BLUE, trace("dvtec_tecu")), text: (y) => `${y.toFixed(2)} TECU` }], axis, 1);
}

function canvasOf(id, tone) {
  return byId(id).children[tone] ?? byId(id).appendChild(element("canvas", ""));
}

function bandAxis(view) {
  const range = [view.first_hz / 1e3, (view.first_hz + (view.power_db.length - 1) * view.step_hz) / 1e3];
  return { range, ticks: roundTicks(...range), text: (khz) => `${khz.toFixed(2)} kHz` };
}

function drawSpectra() {
  const named = (view, tone) => view.texts.map((text) => (history.spectra.length > 1 ? `Tone ${tone + 1}: ${text}` : text));
  fill("lines", stalled ? [] : history.spectra.flatMap(named).map((text) => element("li", text)));
  history.spectra.forEach((view, tone) => {
    const canvas = canvasOf("spectra", tone);
    if (stalled) return cleared(canvas).pen.fillText("No samples come.", LEFT_PX, canvas.clientHeight / 2);
    const points = view.power_db.map((db, k) => [(view.first_hz + k * view.step_hz) / 1e3, Math.max(db, -20)]);
    if (!points.length) return;
    const top = Math.max(...view.power_db) + 4;
    const marks = view.lines.map((line) => ({ colour: line.chosen ? GREEN : RED, points: [[line.freq_hz / 1e3, top]], lineWidth: 8 }));
    const power = { name: "Over the noise", colour: BLUE, points, lineWidth: 1, text: (db) => `${db.toFixed(1)} dB` };
    plot(canvas, [power, ...marks], bandAxis(view), 20);
  });
}

function drawWaterfalls({ rows, end_s, span_s, step_db }) {
  const decibels = (text) => Array.from(atob(text), (byte) => byte.charCodeAt(0) * step_db);
  history?.spectra.forEach((view, tone) => {
    const own = rows.filter(([, tones]) => tones[tone]).map(([utcS, tones]) => [utcS, decibels(tones[tone])]);
    if (own.length) waterfall(canvasOf("waterfalls", tone), own, bandAxis(view), end_s, span_s);
  });
}

function showHistory(answer) {
  history = answer;
  const tones = history.about.tones_hz.map((hz) => hz / 1e9).join(" and ");
  byId("band").hidden = !history.about.has_radio;
  byId("pointing").hidden = byId("levels").parentElement.hidden = !history.about.has_level;
  byId("name").textContent = `${tones} GHz on ${history.about.name}`;
  const link = (day) => Object.assign(element("a", day), { href: `${day}/report.html` });
  fill("reports", history.reports.map(link));
  fill("log", history.events.flatMap(({ time_utc, words }) => [element("dt", time_utc.replace("T", " ")), element("dd", words)]));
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

// Each figure is a name, a value that is null if it is not known, and a text for the value.
function showFigures(id, figures) {
  fill(id, figures.filter(([, value]) => value !== null)
    .flatMap(([name, value, text = String]) => [element("dt", name), element("dd", text(value))]));
}

function showModem(status) {
  const db = (value) => `${value.toFixed(1)} dB`, barred = status.barred_mcs;
  byId("modem").hidden = !history?.about.has_modem;
  showFigures("modem-figures", [
    ["Health", status.modem_health ?? (stalled ? "not known" : "no report has come")],
    ["Lock", status.modem_locked, (locked) => (locked ? "yes" : "no")],
    ["Es/N0", status.modem_esn0_db, db],
    ["Last report", status.report_age_s, (seconds) => `${seconds.toFixed(0)} s ago`],
    ["Offset", status.link_offset_db, (value) => `${value < 0 ? "" : "+"}${db(value)}`],
    ["Lost frames", status.frames || null, (frames) => `${status.frame_errors} of ${frames}`],
    ["Barred rungs", barred.length ? `${barred[0]} and faster` : "none"],
  ]);
}

function warningLine({ code, message }) {
  const line = element("p", `${message} `, "warning");
  line.append(Object.assign(element("a", `(${code})`), { href: `troubleshooting.html#${code}` }));
  return line;
}

function showNow({ words, mood, status, warnings, level_dbhz, utc_s }) {
  stalled = status.state === "stalled";
  document.body.className = "";
  showState(words, mood);
  showLevel(status.state === "running" ? level_dbhz : null, status.best_level_db ?? status.best_cn0_dbhz);
  levelUnit = status.best_level_db === null ? "dB-Hz" : "dB";
  for (const unit of document.getElementsByClassName("unit")) unit.textContent = levelUnit;
  byId("time").textContent = utcText(utc_s);
  fill("warnings", warnings.map(warningLine));
  const pass = status.next_pass;
  showFigures("figures", [
    ["State", status.link_state],
    ["Command", status.mcs],
    ["Transmitter", status.transmitter_state],
    ["Transmitter's MCS", status.transmitter_mcs],
    ["Outage risk", status.command_risk, (risk) => `${(100 * risk).toFixed(1)} %`],
    ["Es/N0", status.link_esn0_db, (db) => `${db.toFixed(1)} dB`],
    ["Fade", status.fade_db, (db) => `${Math.max(db, 0).toFixed(1)} dB`],
    ["Attenuation", status.attenuation_db, (db) => `${Math.max(db, 0).toFixed(1)} dB`],
    ["Uplink", status.uplink_db, (db) => `+${db.toFixed(1)} dB`],
    ["Pilots", status.pilot_fraction, (share) => (share ? `${(100 * share).toFixed(1)} %` : "off")],
    ["Beacon's health", status.beacon_health],
    ["Elevation", pass && status.elevation_deg, (deg) => `${deg.toFixed(1)}\u00b0`],
    ["Pass", pass, () => `${pass.rise_utc.slice(11, 16)} to ${pass.set_utc.slice(11, 16)} UTC, up to ${pass.peak_deg}\u00b0`],
    ["Gaps", status.gaps],
  ]);
  showModem(status);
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
repeat(async () => drawWaterfalls(await ask("waterfall.json")), WATERFALL_MS);
repeat(async () => showNow(await ask("now.json")), NOW_MS, () => {
  showState("The station does not answer. What is shown is old.", "bad");
  showLevel(null, null);
  document.body.className = "silent";
});
