// SPDX-License-Identifier: GPL-3.0-or-later
// Code that all pages share: the colour theme, the advice dialog, and helpers that create elements.
"use strict";

const byId = (id) => document.getElementById(id);

// Strings are always inserted as text nodes, so a name that a user chose can never become markup.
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

// If the browser refuses local storage, the page works but does not remember the value.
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
  dispatchEvent(new Event("resize")); // This makes the plots redraw in the new colours.
}

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
(prefersDark.onchange = () => setTheme(stored("theme") ?? (prefersDark.matches ? "dark" : "light")))();
byId("theme").onclick = () => setTheme(stored("theme", document.documentElement.dataset.theme === "dark" ? "light" : "dark"));

// The page keeps a copy of the advice, so that it can be read while the station is down.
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
      element("p", { className: "about" }, `Its code in the manual and in the event log is ${code}.`),
      button("Close", () => dialog.close()));
    dialog.setAttribute("aria-label", "Advice");
    document.body.appendChild(dialog).showModal();
  };
  return element("a", { href: `troubleshooting.html#${code}`, onclick }, "What to do");
}
