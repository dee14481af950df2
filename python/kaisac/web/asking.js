// SPDX-License-Identifier: GPL-3.0-or-later
// Polls the station for its latest data.
"use strict";

const NOW_MS = 200, PATIENCE_MS = 4000, UNKNOWN = "\u2013";

async function ask(path, query = {}) {
  const answer = await fetch(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  return answer.json();
}

// Each request starts only after the previous one has ended, so requests cannot pile up on a slow
// network.
async function repeat(work, pauseMs, failed = () => {}) {
  for (;;) {
    await work().catch(failed);
    await new Promise((resume) => setTimeout(resume, pauseMs));
  }
}
