// Holds the page's state, refreshes it from the server, and carries out what the user asks.
import { call, download, get, setToken, token } from "./api.js";
import { HOUR_S, dayView } from "./day.js";
import { byId, h, show } from "./dom.js";
import { sensorsView } from "./sensors.js";
import { channelsView, madeToken, tokensView } from "./settings.js";
import { alarms, isUrgent, pageTitle, people, present } from "./status.js";
import { clock, isoDate, now, setClock } from "./time.js";

const REFRESH_MS = 1000;
const DAY_REFRESH_S = 5;
const LOST_S = 6;
const wide = matchMedia("(min-width: 900px)");

let overview = null;
let tokens = [];
let person = {}; // what is shown of the chosen person; replaced whole when the choice changes

function chosenId() {
  if (location.hash === "#settings") return undefined;
  const ids = overview.subjects.map(({ id }) => id);
  const fallback = ids.length === 1 || wide.matches ? ids[0] : undefined;
  return ids.find((id) => location.hash === `#/${id}`) ?? fallback;
}

// Nothing may look live once the server has stopped answering.
function asStale(subject) {
  const sensors = subject.sensors.map((sensor) => ({ ...sensor, stale: true }));
  return { ...subject, stale: true, sensors };
}

function draw() {
  byId("sign-in").hidden = Boolean(overview);
  byId("app").hidden = byId("menu").hidden = !overview;
  if (!overview) return;
  const lostAt = now() - overview.now > LOST_S ? overview.now : null;
  const subjects = lostAt ? overview.subjects.map(asStale) : overview.subjects;
  const subject = subjects.find(({ id }) => id === chosenId());
  const isAdmin = overview.role === "admin";
  const inSettings = isAdmin && location.hash === "#settings";
  document.title = pageTitle(overview, lostAt);
  document.body.classList.toggle("lost", Boolean(lostAt));
  document.body.classList.toggle("chosen", Boolean(subject) || inSettings);
  document.body.classList.toggle("alone", subjects.length <= 1);
  byId("settings-link").hidden = byId("stored").hidden = !isAdmin;
  byId("settings").hidden = !inSettings;
  byId("person").hidden = !subject;
  show(byId("alarms"), alarms(overview, lostAt));
  show(byId("people"), people(subjects, subject?.id, isAdmin));
  if (subject) drawPerson(subject);
  if (inSettings) {
    show(byId("tokens"), tokensView(tokens));
    show(byId("channels"), channelsView(overview.channels));
    show(byId("names"), subjects.map(({ id }) => h("option", { value: id })));
  }
}

function drawPerson(subject) {
  if (person.id !== subject.id) {
    person = { id: subject.id };
    for (const input of byId("report").querySelectorAll("input")) input.value = isoDate(now());
  }
  show(byId("now"), present(subject));
  show(byId("day"), person.day ? dayView(person.day, person.hour) : h("p.quiet", "Loading…"));
  show(byId("sensors"), sensorsView(subject.sensors, person.signals ?? {}));
}

const urgentFalls = ({ subjects }) =>
  subjects.flatMap(({ falls }) => falls.filter(isUrgent).map(({ id, stage }) => `${id} ${stage}`));

async function loadOverview() {
  const loaded = await get("subjects");
  if (!token()) return;
  const known = overview ? urgentFalls(overview) : [];
  if (urgentFalls(loaded).some((fall) => !known.includes(fall))) scrollTo(0, 0); // to the alarm
  overview = loaded;
  setClock(overview.now, overview.timezone);
  draw();
}

// Apart from the overview, so that a slow day never holds up an alarm.
async function loadDetails() {
  const [shown, date] = [person, person.date];
  if (!byId("settings").hidden) tokens = await get("tokens");
  if (!overview || byId("person").hidden) return;
  shown.signals = await get(`subjects/${shown.id}/signals`);
  if (!(now() - shown.dayLoadedAt < DAY_REFRESH_S)) {
    const day = await get(`subjects/${shown.id}/day?date=${date ?? ""}`);
    if (date === shown.date) Object.assign(shown, { day, dayLoadedAt: now() });
  }
}

async function attempt(load) {
  try {
    if (token()) await load();
  } catch (error) {
    if (error.status === 401 || error.status === 429 || (error.status === 403 && !overview)) {
      setToken(null);
      overview = null;
    }
    if (!overview) byId("sign-in").querySelector(".problem").textContent = error.message;
  }
  draw();
}

async function repeat(load) {
  await attempt(load);
  setTimeout(repeat, REFRESH_MS, load);
}

const actions = {
  async signIn(form) {
    setToken(form.token.value.trim(), form.remember.checked);
    form.token.value = "";
  },
  signOut() {
    setToken(null);
    location.replace(".");
  },
  async acknowledge({ dataset: { subject, fall } }) {
    await call(`subjects/${subject}/falls/${fall}/acknowledge`, { method: "POST" });
    person.dayLoadedAt = undefined;
  },
  showDay({ dataset: { time } }) {
    const date = isoDate(Number(time));
    Object.assign(person, { date: date === isoDate(now()) ? undefined : date, hour: undefined, dayLoadedAt: undefined });
  },
  showHour(strip, event) {
    const [box, start, end] = [strip.getBoundingClientRect(), Number(strip.dataset.start), Number(strip.dataset.end)];
    const share = Math.min((event.clientX - box.left) / box.width, 0.999);
    person.hour = start + HOUR_S * Math.floor((share * (end - start)) / HOUR_S);
  },
  async getReport(form, { submitter }) {
    const query = new URLSearchParams(new FormData(form));
    if (submitter.value === "html") location.assign(`static/report.html#id=${person.id}&${query}`);
    else await download(`subjects/${person.id}/report.xlsx?${query}`, `${person.id}-${form.from.value}-to-${form.to.value}.xlsx`);
  },
  async manageData(form, { submitter }) {
    const { id } = person;
    if (submitter.value === "export") await download(`subjects/${id}/export.zip`, `${id}.zip`);
    else if (prompt(`This deletes all data about ${id}, for good. Type ${id} to go on.`) === id) {
      await call(`subjects/${id}`, { method: "DELETE", waitS: 3600 });
    }
  },
  async createToken(form) {
    const [role, label] = [form.elements.role.value, form.label.value];
    const subjects = role === "admin" ? [] : form.subjects.value.split(/[\s,]+/).filter(Boolean);
    const response = await call("tokens", { method: "POST", body: { role, subjects, label } });
    show(byId("made-token"), madeToken(await response.json()));
  },
  async revokeToken({ dataset }) {
    if (confirm("Whoever holds this token will lose access at once. Revoke it?")) {
      await call(`tokens/${dataset.token}`, { method: "DELETE" });
    }
  },
  async testAlert() {
    await call("alerts/test", { method: "POST" });
    show(byId("tested"), `A test alert was queued at ${clock(now())}. Check that it arrives.`);
  },
};

async function act(target, event) {
  const problem = target.querySelector(".problem");
  problem?.replaceChildren();
  target.setAttribute("aria-busy", true);
  try {
    await actions[target.dataset.action](target, event);
  } catch (error) {
    if (problem) problem.textContent = error.message;
    else alert(error.message);
  }
  target.removeAttribute("aria-busy");
  await attempt(loadOverview);
  await attempt(loadDetails);
}

// A link may carry the token after #, which browsers never send to a server.
function followLink() {
  if (location.hash.startsWith("#token=")) {
    setToken(location.hash.slice("#token=".length));
    history.replaceState(null, "", ".");
  }
  show(byId("made-token"));
}

addEventListener("click", (event) => {
  const target = event.target.closest("[data-action]");
  if (target && target.tagName !== "FORM") act(target, event);
});
addEventListener("submit", (event) => {
  event.preventDefault();
  act(event.target, event);
});
addEventListener("hashchange", () => {
  followLink();
  draw();
  scrollTo(0, 0);
  attempt(loadDetails);
});
followLink();
repeat(loadOverview).then(() => repeat(loadDetails));
