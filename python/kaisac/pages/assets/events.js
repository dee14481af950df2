// SPDX-License-Identifier: GPL-3.0-or-later
// The event list, with filter buttons and pagination.
"use strict";

const EVENTS_PER_PAGE = 10;

class EventList {
  #filter = "";
  #first = 0;

  // `ask(filter, first, count)` returns one page of `events`, the `total` number that match the
  // filter, and the names of the `filters` that are not empty.
  constructor(root, timeline, ask) {
    Object.assign(this, { timeline, ask, filters: element("div", { className: "toolbar" }), list: element("ul", { className: "events" }) });
    this.newer = button("Newer", () => this.#show(this.#filter, this.#first - EVENTS_PER_PAGE));
    this.older = button("Older", () => this.#show(this.#filter, this.#first + EVENTS_PER_PAGE));
    this.count = element("span", { className: "about" });
    root.append(this.filters, this.list, element("div", { className: "toolbar" }, this.newer, this.older, this.count));
  }

  #show(filter, first) {
    [this.#filter, this.#first] = [filter, Math.max(first, 0)];
    this.refresh().catch(() => (this.count.textContent = "The station does not answer."));
  }

  #item(event) {
    const when = Object.assign(button(this.timeline.clock.text(event.start_s), () => this.timeline.reveal(event)), { title: "Show it in the timeline" });
    const text = element("span", {}, `${event.text} `, ...(ADVICE[event.advice] ? [adviceLink(event.advice)] : []));
    const item = element("li", {}, when, text);
    item.style.setProperty("--colour", `var(--${MARKS[event.kind]?.colour ?? (event.kind === "warning" ? "orange" : "line")})`);
    return item;
  }

  async refresh() {
    const [filter, first] = [this.#filter, this.#first];
    const { events, total, filters } = await this.ask(filter, first, EVENTS_PER_PAGE);
    if (filter !== this.#filter || first !== this.#first) return;
    fill(this.filters, ["", ...filters].map((name) => Object.assign(button(name || "All", () => this.#show(name, 0)), { value: name })));
    for (const one of this.filters.children) one.setAttribute("aria-pressed", one.value === filter);
    fill(this.list, events.map((event) => this.#item(event)));
    this.newer.disabled = first === 0;
    this.older.disabled = first + events.length >= total;
    this.newer.hidden = this.older.hidden = total <= EVENTS_PER_PAGE;
    this.count.textContent = total ? `${first + 1} to ${first + events.length} of ${total}` : "There are no events.";
  }
}
