// Each sensor's live signal and tilt.
import { h } from "./dom.js";
import { siteName } from "./status.js";
import { ago } from "./time.js";

const SPAN_S = 10;
const AXES = ["x", "y", "z"];

export function sensorsView(sensors, signals) {
  return [
    h("div.heading", h("h2", "Sensors"),
      h("p.quiet", `Acceleration over ${SPAN_S} s: `, AXES.map((axis) => h(`b.${axis}`, ` ${axis}`)))),
    sensors.length ? sensors.map((sensor) => sensorView(sensor, signals[sensor.site] ?? [])) : h("p.quiet", "None has sent data yet."),
  ];
}

function sensorView({ site, stale, heard_at, tilt_deg }, rows) {
  return h(stale ? "div.sensor.stale" : "div.sensor", { "data-key": site },
    h("div.name", h("strong", siteName(site)), stale ? h("span.pill.bad", `Last heard ${ago(heard_at)}`) : h("span.pill.good", "Live")),
    trace(rows),
    dial(site, tilt_deg));
}

function trace(rows) {
  const reach = Math.max(15, ...rows.flatMap((row) => row.slice(1).map(Math.abs)));
  const line = (column) => rows.map(([time, ...values], index) =>
    `${index && time - rows[index - 1][0] < 0.3 ? "L" : "M"}${time} ${-values[column]}`).join("");
  return h("svg.trace", { viewBox: `${-SPAN_S} ${-reach} ${SPAN_S} ${2 * reach}`, preserveAspectRatio: "none", role: "img", "aria-label": "Acceleration" },
    h("line", { x1: -SPAN_S }),
    AXES.map((axis, column) => h(`path.${axis}`, { d: line(column) })));
}

// The trunk stands up from the hip and a limb hangs down from its joint. Forward is to the right.
function dial(site, tiltDeg) {
  const hangs = site.includes("_");
  const turn = hangs ? 180 - tiltDeg : tiltDeg;
  return h("div.dial",
    h("svg", { viewBox: "-24 -24 48 48", "aria-hidden": true },
      h("circle", { r: 22 }), h("line.plumb", { y1: -22, y2: 22 }),
      tiltDeg !== null && h("line.needle", { y2: -18, transform: `rotate(${turn.toFixed(0)})` })),
    h("span.quiet", tiltDeg === null ? "Tilt unknown" : `Tilt ${Math.round(tiltDeg)}°`.replace("-", "−")));
}
