// SPDX-License-Identifier: GPL-3.0-or-later
// What every page has: its theme, its dialog of advice, and helpers for making elements.
"use strict";

const byId = (id) => document.getElementById(id);

// Text is only ever set as text, so nothing that a user has named can become markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function button(text, onclick, label = "") {
  const made = element("button", { type: "button", onclick }, text);
  if (label) made.setAttribute("aria-label", (made.title = label));
  return made;
}

// Children are replaced only when their text changes, so that links and selections stay usable.
function fill(parent, children) {
  if (parent.textContent !== children.map((child) => child.textContent).join("")) parent.replaceChildren(...children);
}

// A browser may refuse storage, and the page then merely forgets.
function stored(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(`kaisac-${key}`, JSON.stringify(value));
    return JSON.parse(localStorage.getItem(`kaisac-${key}`));
  } catch {
    return value ?? null;
  }
}

function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  byId("theme").textContent = theme === "dark" ? "Light" : "Dark";
  dispatchEvent(new Event("resize")); // The plots draw themselves again.
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
(prefersDark.onchange = () => setTheme(stored("theme") ?? (prefersDark.matches ? "dark" : "light")))();
byId("theme").onclick = () => setTheme(stored("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark"));

// The advice is in the page, so that it can be read while the station is down.
let ADVICE = {};

function withCode(text) {
  return text.split("`").map((part, k) => (k % 2 ? element("code", {}, part) : part));
}

function adviceLink(code) {
  const onclick = (click) => {
    if (!ADVICE[code]) return;
    click.preventDefault();
    const dialog = element("dialog", { id: "advice", onclose: () => dialog.remove() },
      element("h2", {}, "What it means"), element("p", {}, ...withCode(ADVICE[code].meaning)),
      element("h2", {}, "What to do"), element("p", {}, ...withCode(ADVICE[code].advice)),
      element("p", { className: "about" }, `The manual and the log call it ${code}.`),
      button("Close", () => dialog.close()));
    dialog.setAttribute("aria-label", "Advice");
    document.body.appendChild(dialog).showModal();
  };
  return element("a", { href: `troubleshooting.html#${code}`, onclick }, "What to do");
}
