// SPDX-License-Identifier: GPL-3.0-or-later
// The dish-pointing page, which compares the current level with the best level so far.
"use strict";

// After a reset, the browser tracks the best level itself until the station restarts.
let own = stored("best"), startedS = null;

function showLevel(level, best) {
  byId("level").textContent = level?.toFixed(1) ?? UNKNOWN;
  byId("best").textContent = best?.toFixed(1) ?? UNKNOWN;
  byId("meter").value = level === null || best === null ? byId("meter").min : level - best;
}

function show({ about, status, level_db, level_unit, words }) {
  startedS = about.started_s;
  const isReset = own?.startedS === startedS;
  if (isReset && level_db !== null && (own.best === null || level_db > own.best)) own = stored("best", { startedS, best: level_db });
  showLevel(level_db, isReset ? own.best : (status.best_level_db ?? status.best_cn0_dbhz));
  byId("unit").textContent = level_unit;
  byId("advice-now").textContent = level_db === null ? words : "Move the dish slowly, one axis at a time, until the level is highest.";
}

byId("reset").onclick = () => (own = stored("best", { startedS, best: null }));
repeat(async () => show(await ask("now.json")), NOW_MS, () => {
  showLevel(null, null);
  byId("advice-now").textContent = "The station does not answer.";
});
