// How each person is now: the alarms, the list of people, and the head of a person's page.
import { h } from "./dom.js";
import { COLOURS, FALL_COLOUR, WORDS } from "./palette.js";
import { ago, duration, moment, now } from "./time.js";

const FIGURES = {
  standing: [24, 11, "M24 17v13M24 30l-3 11M24 30l3 11M18 29l2-10h8l2 10"],
  sitting: [20, 12, "M20 18v12h11v11M20 21l8 4M14 21v20M14 35h11v6"],
  lying: [10, 26, "M16 28h25M6 35h36"],
  walking: [25, 10, "M24 16l-1 13 6 5 1 7M23 29l-6 12M17 27l2-7 5-2 4 6 5 2"],
  running: [29, 10, "M26 16l-4 11 7 5-2 9M22 27l-4 7h-8M14 22l5-5h7l4 6h7"],
  cycling: [29, 10, "M26 15l-7 8 6 4v8M26 15l4 7h5M18 35a5 5 0 1 0 0 .1M41 35a5 5 0 1 0 0 .1"],
  transition: [29, 12, "M26 17l-8 11 9 3-3 10M26 18l7 8"],
  fall: [11, 31, "M17 34l11 3 6-8 7 4M19 34l3-9M24 8v10"],
  unknown: [24, 37, "M17 17a7 7 0 1 1 10 6c-2 1-3 3-3 6"],
};
const PALE = new Set(["sitting", "standing", "unknown_posture", "no_data"]);

const FALL_WORDS = {
  confirmed: ["has fallen", "They stayed down. Please check on them now."],
  suspected: ["may have fallen", "Waiting to see whether they get up."],
  unresolved: ["may have fallen", "Then the data stopped or were interrupted. Please check on them now."],
  recovered: ["may have fallen, and got up again", "Please ask whether they are hurt."],
};
const DETECTION_WORDS = {
  full: ["good", "Fall detection is on"],
  reduced: ["warn", "Fall detection is reduced"],
  absent: ["bad", "Fall detection is off"],
};

export const siteName = (site) => site.replace("_", " ");
export const isUrgent = (fall) => fall.stage !== "recovered";
const notice = (level, text) => h(`p.notice.${level}`, text);

export function alarms(overview, lostAt) {
  const falls = overview.subjects.flatMap(({ id, falls }) => falls.map((fall) => [id, fall]));
  falls.sort(([, a], [, b]) => isUrgent(b) - isUrgent(a) || b.time - a.time);
  const failing = overview.channels.filter((channel) => channel.failing_since);
  return [
    lostAt && notice("bad", `No connection to the monitor since ${moment(lostAt)}. What you see is out of date.`),
    falls.map(([id, fall]) => fallAlarm(id, fall)),
    overview.storage_failing && notice("bad", "The monitor cannot store data, so falls go unnoticed. Its disk may be full."),
    failing.map(({ name, failing_since }) =>
      notice("bad", `Alerts are not getting through: ${name} has been failing since ${moment(failing_since)}. The monitor keeps trying.`)),
    !overview.channels.length && notice("warn", "No alerts are sent. Falls show on this page only."),
  ];
}

export function pageTitle(overview, lostAt) {
  const fallen = overview.subjects.filter(({ falls }) => falls.some(isUrgent)).map(({ id }) => id);
  return fallen.length ? `FALL: ${fallen.join(", ")}` : lostAt ? "No connection" : "Home monitor";
}

function fallAlarm(id, fall) {
  const [what, advice] = FALL_WORDS[fall.stage === "suspected" && fall.alerted_at ? "unresolved" : fall.stage];
  // No seconds: a screen reader reads the alarm out again at each change.
  const when = `At ${moment(fall.time)}${now() - fall.time < 60 ? "" : `, ${ago(fall.time)}`}.`;
  return h(`div.alarm.${fall.stage}`, { "data-key": `${fall.id} ${fall.stage}` },
    h("div", h("strong", h("a", { href: `#/${id}` }, id), ` ${what}`), h("p", `${when} ${advice}`)),
    h("button", { "data-action": "acknowledge", "data-subject": id, "data-fall": fall.id }, "Acknowledge"));
}

export function people(subjects, chosen, isAdmin) {
  if (!subjects.length) {
    return h("div.panel", h("h2", "Nobody is monitored yet"),
      isAdmin && h("p", h("a", { href: "#settings" }, "Set up a sensor or phone"), " to begin."));
  }
  const rank = (subject) => (subject.falls.some(isUrgent) ? 0 : subject.stale && subject.heard_at ? 1 : 2);
  return [...subjects].sort((a, b) => rank(a) - rank(b)).map((subject) =>
    h(`a.card${subject.stale ? ".stale" : ""}`, { href: `#/${subject.id}`, "data-key": subject.id, "aria-current": subject.id === chosen && "page" },
      figure(subject),
      h("div", h("strong", subject.id), h("p", headline(subject)), h("p.quiet", lastData(subject)),
        subject.falls.length > 0 && h("span.pill.bad", "Fall to acknowledge"),
        subject.fall_detection !== "full" && detectionPill(subject))));
}

export function present(subject) {
  const wasSeen = subject.stale && subject.activity;
  return [
    h(`div.hero${subject.stale ? ".stale" : ""}`, figure(subject),
      h("div", h("h1", subject.id), h("p.activity", headline(subject)),
        h("p.quiet", lastData(subject)),
        wasSeen && h("p.quiet", `Last seen: ${WORDS[subject.activity].toLowerCase()}`)),
      detectionPill(subject)),
    [...explanations(subject)].map((text) => notice("warn", text)),
  ];
}

const isDown = ({ activity, falls }) => activity === "lying" && falls.some(isUrgent);

function headline(subject) {
  if (!subject.heard_at) return "Waiting for a sensor";
  if (subject.stale) return "Not known now";
  return isDown(subject) ? "Lying after a fall" : WORDS[subject.activity];
}

// Data that keep coming but cannot be trusted must not read "just now".
function lastData({ heard_at, stale, sensors }) {
  const doubted = (problem) => stale && sensors.find((sensor) => !sensor.stale && sensor.problems.includes(problem));
  if (doubted("units")) return "Readings cannot be right";
  if (doubted("late")) return `Data are ${duration(now() - doubted("late").last_time)} old`;
  return heard_at ? `Last data ${ago(heard_at)}` : "No data yet";
}

function detectionPill(subject) {
  const [level, text] = DETECTION_WORDS[subject.fall_detection];
  return h(`span.pill.${level}`, text);
}

function figure(subject) {
  const down = isDown(subject);
  const shown = subject.stale ? "no_data" : subject.activity;
  const [x, y, d] = FIGURES[down ? "fall" : shown] ?? FIGURES.unknown;
  const ink = !down && PALE.has(shown) ? "#333" : "white";
  return h("svg.figure", { viewBox: "-4 -3 56 56", "aria-hidden": true },
    h("circle", { cx: 24, cy: 25, r: 28, fill: down ? FALL_COLOUR : COLOURS[shown] }),
    h("circle", { cx: x, cy: y, r: down || shown in FIGURES ? 3.8 : 2, fill: ink }),
    h("path", { d, stroke: ink }));
}

function* explanations({ sensors, stale, clash, activity, warnings }) {
  const silent = sensors.filter((sensor) => sensor.stale).map(({ site }) => siteName(site));
  if (silent.length) yield `Nothing is coming from the ${silent.join(" or the ")}. Check the battery and the connection.`;
  for (const { site, problems, heard_at, last_time } of sensors.filter((sensor) => !sensor.stale)) {
    const name = `The ${siteName(site)} sensor`;
    const off = duration(Math.abs(heard_at - last_time));
    if (problems.includes("late")) yield `${name}'s data are ${off} old. It is catching up, or its clock is slow.`;
    if (problems.includes("ahead")) yield `${name}'s clock is ${off} fast, so the times shown are wrong.`;
    if (problems.includes("units")) yield `${name}'s readings cannot be right. It must send m/s², with gravity.`;
  }
  if (clash) yield "A sensor's data are being refused, as that time already has other data. Check its clock.";
  if (stale) {
    if (sensors.length && !sensors.some(({ site }) => /chest|back|waist|thigh/.test(site))) {
      yield "Limb sensors cannot tell activity or falls. Add one on the waist, chest or back.";
    }
  } else {
    if (activity === "unknown_posture") yield "Postures show after a short walk, which tells which way up the sensor is worn.";
    if (!sensors.some(({ site }) => /chest|back|waist/.test(site))) yield "Only a sensor on the waist, chest or back can detect a fall.";
    for (const warning of warnings) yield `${warning[0].toUpperCase()}${warning.slice(1)}.`;
  }
}
