// SPDX-License-Identifier: GPL-3.0-or-later
// The station's live page.
"use strict";

const PLOTS_MS = 2000, SPECTRA_MS = 3000;
const SPANS_S = { "10 min": 600, "1 hour": 3600, "12 hours": DAY_S / 2, "24 hours": DAY_S, "7 days": 7 * DAY_S, "30 days": 30 * DAY_S };
// While `followedS` is set, the timeline shows that many seconds up to the station's current time.
// Zooming or panning clears it.
let followedS = 600, nowS = null, loadedS = -Infinity, isLoading = false, isMoved = false, hasSamples = false, band = null;

const spanButtons = Object.entries(SPANS_S).map(([name, spanS]) => Object.assign(button(name, () => follow(spanS)), { value: spanS }));
const timeline = new Timeline(byId("timeline"), new Clock(0), spanButtons, () => follow(null));
const eventList = new EventList(byId("events"), timeline, async (filter, first, count) => {
  const answer = await ask("events.json", { filter, first, count });
  fill(byId("days"), answer.days.map((day) => element("a", { href: `${day}/report.html` }, day)));
  return answer;
});

function follow(spanS) {
  [followedS, isMoved] = [spanS, true];
  for (const one of spanButtons) one.setAttribute("aria-pressed", Number(one.value) === spanS);
  loadTimeline().catch(() => {});
}

// Only one request runs at a time. If the view moves during a request, another request follows.
async function loadTimeline() {
  if (isLoading || nowS === null) return;
  isLoading = true;
  try {
    const spanS = followedS, range = spanS ? [nowS - spanS, nowS] : timeline.range, spare = 0.02 * (range[1] - range[0]);
    [isMoved, loadedS] = [false, nowS];
    const data = await ask("timeline.json", { first_s: range[0] - spare, last_s: range[1] + spare, bins: byId("timeline").clientWidth });
    if (spanS && spanS === followedS) timeline.range = range;
    timeline.setData(data);
  } finally {
    isLoading = false;
  }
  if (isMoved) await loadTimeline();
}

// Reload if the view has moved, or if it includes the present and time has advanced by about a
// pixel.
async function refreshTimeline() {
  const [first, last] = timeline.range;
  if (isMoved || ((followedS || last > loadedS) && Math.abs(nowS - loadedS) > (last - first) / 1000)) await loadTimeline();
}

function showState(state, words, mood, advice) {
  document.title = `${state} \u00b7 gr-kaisac station`;
  byId("words").textContent = words;
  byId("state").className = mood;
  const help = byId("help");
  help.hidden = !(mood === "bad" && ADVICE[advice]);
  if (!help.hidden) fill(help, [element("span", {}, ...withCode(ADVICE[advice].advice))]);
}

function showTiles(tiles) {
  fill(byId("tiles"), tiles.map(([name, figure, remark]) =>
    element("div", {}, element("dt", {}, name), element("dd", {}, figure), element("dd", { className: "about" }, remark))));
}

function showPanels(panels) {
  const rowsOf = (rows) => Object.entries(rows).flatMap(([name, text]) => [element("dt", {}, name), element("dd", {}, text)]);
  fill(byId("equipment"), Object.entries(panels).map(([title, rows]) =>
    element("section", { className: "card" }, element("h2", {}, title), element("dl", {}, ...rowsOf(rows)))));
}

function showBand() {
  byId("band").hidden = !(hasSamples && band?.spectra.length);
  if (byId("band").hidden) return;
  const named = (view, tone) => view.texts.map((text) => (band.spectra.length > 1 ? `Tone ${tone + 1}: ${text}` : text));
  fill(byId("lines"), band.spectra.flatMap(named).map((text) => element("li", {}, text)));
  drawSpectra(byId("spectra"), band.spectra);
  drawWaterfalls(byId("waterfalls"), band);
}

function showNow({ about, status, state, words, mood, advice, tiles, panels, warnings, utc_s }) {
  const isFirst = nowS === null, hadSamples = hasSamples;
  [nowS, hasSamples] = [utc_s, about.has_radio && status.state === "running"];
  byId("name").textContent = `${about.tones_hz.map((hz) => hz / 1e9).join(" and ")} GHz on ${about.name} \u00b7 ${timeline.clock.text(utc_s)} UTC`;
  byId("to-pointing").hidden = !about.has_level;
  showState(state, words, mood, advice);
  showTiles(tiles);
  showPanels(panels);
  fill(byId("warnings"), warnings.map(({ code, message }) => element("p", { className: "warning" }, `${message} `, adviceLink(code))));
  if (hasSamples !== hadSamples) showBand();
  if (isFirst) follow(followedS);
}

// Clear the live values, so that the station's last status is not mistaken for its current one.
function showNoAnswer() {
  showState("No answer", "The station does not answer. The timeline and the events are out of date.", "bad", "no_answer");
  showTiles([["Link", "Not known", ""]]);
  showPanels({});
  fill(byId("warnings"), []);
  hasSamples = false;
  showBand();
}

addEventListener("resize", showBand);
repeat(async () => {
  if (!ADVICE.no_answer) ADVICE = await ask("advice.json");
  showNow(await ask("now.json"));
}, NOW_MS, showNoAnswer);
repeat(refreshTimeline, PLOTS_MS);
repeat(() => eventList.refresh(), PLOTS_MS);
repeat(async () => {
  if (hasSamples || !band) band = await ask("spectra.json");
  showBand();
}, SPECTRA_MS);
