// SPDX-License-Identifier: GPL-3.0-or-later
// Asks the station for its news.
"use strict";

const NOW_MS = 200, PATIENCE_MS = 4000, UNKNOWN = "\u2013";

async function ask(path, query = {}) {
  const answer = await fetch(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(PATIENCE_MS) });
  return answer.json();
}

// Each request waits for the last, so a slow network never piles them up.
async function repeat(work, pauseMs, failed = () => {}) {
  for (;;) {
    await work().catch(failed);
    await new Promise((resume) => setTimeout(resume, pauseMs));
  }
}
