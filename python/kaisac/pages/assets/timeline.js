// SPDX-License-Identifier: GPL-3.0-or-later
// Plot panels that share a time axis, with zoom, pan, a readout at the pointer, and event markers.
"use strict";

const DAY_S = 86400, SHORTEST_S = 0.5, LONGEST_S = 3660 * DAY_S;
const TICK_STEPS_S = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200,
  ...[1, 2, 7, 14, 30, 61, 122, 365, 1826].map((days) => days * DAY_S)];
const MARKS = {
  outage: { colour: "red", label: "Outage" },
  not_watched: { colour: "grey", label: "Not watched" },
  below_horizon: { colour: "grey", label: "Below the horizon", isStrip: true },
  alarm: { colour: "purple", label: "Alarm" },
  fade: { colour: "blue", label: "Fade", isStrip: true },
};

// Formats times as UTC, or as elapsed time if the offset is null.
class Clock {
  constructor(offsetS) {
    this.offsetS = offsetS;
  }

  #iso = (timeS) => new Date(Math.round(1000 * (timeS + (this.offsetS ?? 0)))).toISOString();

  text(timeS, digits = 0) {
    const clock = this.#iso(timeS).slice(11, digits ? 20 + digits : 19);
    if (this.offsetS !== null) return `${this.#iso(timeS).slice(0, 10)} ${clock}`;
    return timeS < 3600 ? `${timeS.toFixed(digits)} s` : timeS < DAY_S ? clock : `day ${Math.floor(timeS / DAY_S)}, ${clock}`;
  }

  ticks([first, last], count) {
    const offsetS = this.offsetS ?? 0, step = TICK_STEPS_S.find((one) => one * count >= last - first) ?? LONGEST_S, ticks = [];
    if (this.offsetS === null && last <= 3600) return roundTicks(first, last, count).map(([timeS, text]) => [timeS, `${text} s`]);
    for (let k = Math.ceil((first + offsetS) / step); k * step <= last + offsetS; k++) {
      const iso = this.#iso(k * step - offsetS), isMidnight = iso.slice(11, 23) === "00:00:00.000";
      const date = this.offsetS === null ? `day ${Math.round((k * step) / DAY_S)}` : iso.slice(step < 61 * DAY_S ? 5 : 0, 10);
      ticks.push([k * step - offsetS, isMidnight ? date : iso.slice(11, step < 1 ? 21 : step < 60 ? 19 : 16)]);
    }
    return ticks;
  }
}

class Timeline {
  #data = null;
  #rows = [];
  #pointers = new Map();
  #selection = null;
  range = [0, 1];

  // `onMove` is called whenever the user changes the range. `buttons` are placed at the start of
  // the toolbar.
  constructor(root, clock, buttons, onMove = () => {}) {
    Object.assign(this, { clock, onMove, body: element("div"), key: element("div", { className: "legend marks" }) });
    this.caption = element("span", { className: "about", id: "shown" });
    const span = () => this.range[1] - this.range[0];
    root.append(
      element("div", { className: "toolbar" }, ...buttons,
        button("\u2039", () => this.#pan(-span() / 2), "Earlier"), button("\u203a", () => this.#pan(span() / 2), "Later"),
        button("\u2212", () => this.#zoom(3), "Zoom out"), button("+", () => this.#zoom(1 / 3), "Zoom in"), this.caption),
      this.body, this.key,
      element("p", { className: "about" }, "To zoom, drag or hold Ctrl and scroll. To pan, hold Shift and drag. On a touch screen, swipe and pinch."));
    addEventListener("resize", () => this.draw());
  }

  setData(data) {
    const unpacked = (panel) => ({ ...panel, traces: panel.traces.map((trace) => ({ ...unpack(trace), steps: panel.ticks.length > 0 })) });
    this.#data = { ...data, times: new Float64Array(bytesOf(data.times).buffer), panels: data.panels.map(unpacked) };
    const titles = data.panels.length ? data.panels.map((panel) => panel.title) : ["Nothing was measured in this period"];
    if (titles.join() !== this.#rows.map((row) => row.title).join()) {
      this.#rows = titles.map((title) => this.#newRow(title));
      this.body.replaceChildren(...this.#rows.flatMap((row) => [row.legend, row.canvas]));
    }
    this.draw();
  }

  moveTo(first, last) {
    const half = Math.min(Math.max(last - first, SHORTEST_S), LONGEST_S) / 2, middle = (first + last) / 2;
    this.range = [middle - half, middle + half];
    this.draw();
    this.onMove();
  }

  // Zooms to an event, with a margin of the event's own length (at least 15 s) on each side.
  reveal({ start_s, end_s }) {
    const spare = Math.max(end_s - start_s, 15);
    this.moveTo(start_s - spare, end_s + spare);
    this.body.parentElement.scrollIntoView({ behavior: "smooth" });
  }

  #pan(byS) {
    this.moveTo(this.range[0] + byS, this.range[1] + byS);
  }

  #zoom(factor, aroundS = (this.range[0] + this.range[1]) / 2) {
    this.moveTo(...this.range.map((timeS) => aroundS + (timeS - aroundS) * factor));
  }

  #newRow(title) {
    const canvas = element("canvas", { role: "img" }), row = { title, canvas, legend: element("div", { className: "legend" }) };
    const timeAt = (px) => row.scale.toX(px - canvas.getBoundingClientRect().left);
    canvas.setAttribute("aria-label", `${title}, against time`);
    canvas.onpointerdown = (down) => {
      canvas.setPointerCapture(down.pointerId);
      this.#pointers.set(down.pointerId, down.clientX);
      this.#selection = down.pointerType === "mouse" && !down.shiftKey ? [timeAt(down.clientX), timeAt(down.clientX)] : null;
      this.#point(row, timeAt(down.clientX), down);
    };
    canvas.onpointermove = (move) => {
      const before = this.#pointers.get(move.pointerId);
      const [other] = [...this.#pointers].filter(([id]) => id !== move.pointerId).map(([, px]) => px);
      if (before !== undefined) this.#pointers.set(move.pointerId, move.clientX);
      if (this.#selection) this.#selection[1] = timeAt(move.clientX);
      else if (before !== undefined && other === undefined) this.#pan(timeAt(before) - timeAt(move.clientX));
      else if (before !== undefined) this.#zoom(Math.max(Math.abs(before - other), 20) / Math.max(Math.abs(move.clientX - other), 20), timeAt(other));
      this.#point(row, timeAt(move.clientX), move);
    };
    canvas.onpointerup = canvas.onpointercancel = (up) => {
      const [from, to] = this.#selection ?? [0, 0];
      this.#pointers.delete(up.pointerId);
      this.#selection = null;
      if (Math.abs(row.scale.toPx(to) - row.scale.toPx(from)) > 4) this.moveTo(Math.min(from, to), Math.max(from, to));
    };
    canvas.onpointerleave = (leave) => leave.pointerType === "mouse" && this.#point();
    canvas.ondblclick = (click) => this.#zoom(3, timeAt(click.clientX));
    canvas.addEventListener("wheel", (wheel) => {
      if (!wheel.ctrlKey) return;
      wheel.preventDefault();
      this.#zoom(wheel.deltaY > 0 ? 1.25 : 0.8, timeAt(wheel.clientX));
    }, { passive: false });
    return row;
  }

  // Returns each trace's value near a time, as text.
  #values(panel, timeS, reachS) {
    const { times } = this.#data, after = indexOf(times, timeS);
    const text = (value) => panel.ticks.find(([at]) => Math.abs(at - value) < 1e-3)?.[1] ?? value.toFixed(panel.digits);
    return panel.traces.map(({ low, high }) => {
      const near = [0, -1, 1, -2, 2, -3].map((step) => after + step).filter((k) => Math.abs(times[k] - timeS) <= reachS && !Number.isNaN(low[k]));
      const [k] = near.sort((a, b) => Math.abs(times[a] - timeS) - Math.abs(times[b] - timeS));
      if (k === undefined) return "";
      const ends = [...new Set([text(low[k]), text(high[k])])].join(" to ");
      return panel.ticks.length ? ends : `${ends} ${panel.unit}`.trim();
    });
  }

  #point(row, timeS, pointer) {
    this.pointedS = timeS;
    this.draw();
    if (!row) return showTip([]);
    const reachS = row.scale.toX(4) - row.scale.toX(0), panel = this.#data.panels[this.#rows.indexOf(row)];
    const values = panel ? this.#values(panel, timeS, Math.max(reachS, this.#data.gap_s / 5)) : [];
    const marks = this.#data.marks.filter(({ start_s, end_s }) => start_s - reachS <= timeS && timeS <= end_s + reachS);
    const { times } = this.#data, after = indexOf(times, timeS);
    const nearestS = timeS - times[after - 1] < times[after] - timeS ? times[after - 1] : times[after];
    const when = this.clock.text(values.some(Boolean) ? (nearestS ?? timeS) : timeS, this.range[1] - this.range[0] < 120 ? 2 : 0) + (this.clock.offsetS === null ? "" : " UTC");
    showTip([when, ...values.flatMap((value, k) => (value ? [`${panel.traces[k].label}: ${value}`] : [])), ...marks.slice(0, 3).map(({ text }) => text)], pointer);
  }

  draw() {
    if (!this.#data) return; // Until the first data arrive, the range is a placeholder in 1970.
    const { times, panels, marks, gap_s } = this.#data, [first, last] = this.range, width = this.body.clientWidth;
    const shown = marks.filter(({ start_s, end_s }) => start_s <= last && end_s >= first);
    const bands = shown.map(({ kind, start_s, end_s }) => ({ ...MARKS[kind], from: start_s, to: end_s }));
    if (this.#selection) bands.push({ colour: "blue", from: Math.min(...this.#selection), to: Math.max(...this.#selection) });
    const longest = Math.max(0, ...panels.flatMap((panel) => panel.ticks.map(([, name]) => name.length)));
    const left = Math.min(Math.max(42, 6.6 * longest + 6), width / 4);
    const axis = { range: this.range, ticks: this.clock.ticks(this.range, (width - left) / (width > 600 ? 80 : 52)), gap: gap_s, left, bands };
    this.#rows.forEach((row, k) => {
      const panel = panels[k] ?? { traces: [], ticks: [], least_range: 1 };
      row.scale = plot(row.canvas, times, panel, axis);
      const reachS = Math.max(row.scale.toX(4) - row.scale.toX(0), gap_s / 5), values = this.#values(panel, this.pointedS, reachS);
      const title = element("b", {}, panel.unit && !panel.ticks.length ? `${row.title} (${panel.unit})` : row.title);
      // On a phone, only the tooltip shows the values. In the legend they would change the line
      // wrapping and move the plot under the finger.
      fill(row.legend, [title, ...panel.traces.map(({ colour, label }, n) => swatch(colour, values[n] && width > 600 ? `${label}: ${values[n]}` : label))]);
      if (this.pointedS > first) Object.assign(row.canvas.getContext("2d"), { fillStyle: colourOf("muted") })
        .fillRect(row.scale.toPx(this.pointedS), 0, 1, row.canvas.clientHeight - BOTTOM_PX);
    });
    const kinds = new Set(shown.map(({ kind }) => kind));
    fill(this.key, Object.entries(MARKS).filter(([kind]) => kinds.has(kind)).map(([, { colour, label }]) => swatch(colour, label)));
    this.caption.textContent = `${this.clock.text(first)} to ${this.clock.text(last)}${this.clock.offsetS === null ? "" : " UTC"}`;
  }
}
