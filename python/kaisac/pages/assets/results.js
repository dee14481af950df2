// SPDX-License-Identifier: GPL-3.0-or-later
// Initialises a results page from the data embedded in it.
"use strict";

const data = JSON.parse(byId("data").textContent);
ADVICE = data.advice;

const timeline = new Timeline(byId("timeline"), new Clock(data.utc_offset_s), [button("Whole run", () => timeline.moveTo(...whole))]);
const times = new Float64Array(bytesOf(data.times).buffer);
// The initial view ignores the time in which the station was not running. Otherwise a long pause
// before the start would take up most of the plot.
const own = data.marks.filter(({ kind }) => kind !== "not_watched");
const whole = [
  own.reduce((first, mark) => Math.min(first, mark.start_s), times[0] ?? own[0]?.start_s ?? 0),
  own.reduce((last, mark) => Math.max(last, mark.end_s), times.at(-1) ?? 0),
];
timeline.moveTo(...whole);
timeline.setData(data);

byId("event-card").hidden = !data.events.length;
new EventList(byId("events"), timeline, async (filter, first, count) => {
  const events = data.events.filter((event) => !filter || event.filter === filter);
  return { events: events.slice(first, first + count), total: events.length, filters: data.filters };
}).refresh();
if (data.left_out) byId("events").append(element("p", { className: "about" }, `${data.left_out} older events are left out.`));

if (byId("spectra")) {
  const views = JSON.parse(byId("spectra").dataset.spectra);
  addEventListener("resize", () => drawSpectra(byId("spectra"), views));
  drawSpectra(byId("spectra"), views);
}
