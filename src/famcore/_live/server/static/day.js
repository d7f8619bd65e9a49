// One day: the chronograph, one hour of it enlarged, the totals and the falls.
import { h } from "./dom.js";
import { COLOURS, FALL_COLOUR, WORDS } from "./palette.js";
import { clock, dayName, duration, moment, now } from "./time.js";

export const HOUR_S = 3600;

export function dayView(day, chosenHour) {
  const isToday = day.start <= now() && now() < day.end;
  const latest = day.bouts.at(-1)?.[1];
  const hour = chosenHour ?? Math.max(day.start, 600 * Math.ceil(latest / 600) - HOUR_S);
  return [
    h("div.heading", h("h2", isToday ? "Today" : dayName(day.start)),
      h("div.row",
        h("button", { "data-action": "showDay", "data-time": day.start - 1 }, "‹ Day before"),
        h("button", { "data-action": "showDay", "data-time": day.end, disabled: day.end > now() && latest !== day.end }, "Next ›"))),
    latest === undefined
      ? h("p.quiet", "No data for this day.")
      : [
        strip(day, day.start, day.end, 4 * HOUR_S, hour),
        h("p.quiet", `${clock(hour)} to ${clock(hour + HOUR_S)}, enlarged. Tap the day above for another hour.`),
        strip(day, hour, hour + HOUR_S, 600),
        totals(day.summary),
      ],
    day.falls.length > 0 && h("ul.falls", day.falls.map(fallLine)),
  ];
}

function strip({ bouts, falls }, start, end, tickS, framedHour) {
  const span = end - start;
  const at = (time) => `${((100 * (time - start)) / span).toFixed(3)}%`;
  const paths = Object.fromEntries(Object.keys(COLOURS).map((activity) => [activity, ""]));
  for (const [from, to, activity] of bouts) {
    if (to > start && from < end) paths[activity] += `M${from - start} 0h${to - from}v1h${from - to}z`;
  }
  const ticks = Array.from({ length: Math.round(span / tickS) }, (_, index) => start + index * tickS);
  const isDay = framedHour !== undefined;
  return h("svg.strip", { role: "img", "aria-label": `Activity from ${clock(start)} to ${clock(end)}`, "data-action": isDay && "showHour", "data-start": start, "data-end": end },
    h("rect", { y: 12, width: "100%", height: 44, fill: COLOURS.no_data }),
    h("svg", { y: 12, height: 44, viewBox: `0 0 ${span} 1`, preserveAspectRatio: "none" },
      Object.entries(paths).map(([activity, d]) => h("path", { d, fill: COLOURS[activity] }, h("title", WORDS[activity])))),
    ticks.map((time) => h("g", h("line.tick", { x1: at(time), x2: at(time), y1: 56, y2: 72 }), h("text", { x: at(time), dx: 4, y: 71 }, clock(time)))),
    isDay && h("rect.frame", { x: at(framedHour), y: 10, width: at(start + HOUR_S), height: 48 }),
    falls.filter(({ time }) => start <= time && time < end).map(({ time, stage }) =>
      h("g", { stroke: FALL_COLOUR, "stroke-width": 2 }, h("title", WORDS[stage]),
        h("line", { x1: at(time), x2: at(time), y1: 8, y2: 56 }),
        h("circle", { cx: at(time), cy: 6, r: 4.5, fill: stage === "recovered" ? "white" : FALL_COLOUR }))));
}

function totals({ seconds, steps, transitions, falls }) {
  const spent = Object.keys(COLOURS).filter((activity) => seconds[activity]);
  const counts = { Steps: steps, "Times stood up": transitions.sit_to_stand, Falls: falls };
  if (transitions.sit_to_stand !== null) counts["Times stood up"] += transitions.lie_to_stand;
  return [
    h("ul.legend", spent.map((activity) =>
      h("li", h("svg", h("rect", { width: 14, height: 14, rx: 3, fill: COLOURS[activity] })),
        h("span", WORDS[activity]), h("b", duration(seconds[activity]))))),
    h("dl.tiles", Object.entries(counts).map(([name, count]) =>
      h(name === "Falls" && count ? "div.bad" : "div", h("dt", name),
        count === null ? h("dd.quiet", "Not measured") : h("dd", count.toLocaleString("en"))))),
  ];
}

function fallLine({ time, stage, acknowledged_at, acknowledged_by }) {
  const seen = acknowledged_at ? `Acknowledged by ${acknowledged_by} at ${moment(acknowledged_at)}` : "Not yet acknowledged";
  return h("li", h("b", `${clock(time)} ${WORDS[stage]}`), h("span.quiet", seen));
}
