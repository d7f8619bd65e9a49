// Times are on the server's clock and in the wearers' zone, wherever the carer is.
let timeZone;
let offsetS = 0;
const formats = new Map();

export function setClock(serverNow, zone) {
  offsetS = serverNow - Date.now() / 1000;
  timeZone = zone ?? undefined;
}

export const now = () => Date.now() / 1000 + offsetS;

function format(time, options, locale) {
  const key = JSON.stringify([locale, options, timeZone]);
  if (!formats.has(key)) formats.set(key, new Intl.DateTimeFormat(locale, { ...options, timeZone }));
  return formats.get(key).format(1000 * time);
}

export const clock = (time) => format(time, { hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
export const dayName = (time) => format(time, { weekday: "long", day: "numeric", month: "long" }, "en-GB");
export const isoDate = (time) => format(time, { dateStyle: "short" }, "sv-SE");

export function moment(time) {
  return isoDate(time) === isoDate(now()) ? clock(time) : `${clock(time)} on ${dayName(time)}`;
}

export function duration(seconds) {
  const minutes = Math.floor(seconds / 60);
  if (minutes < 1) return `${Math.floor(seconds)} s`;
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${Math.floor(minutes / 1440)} days`;
}

export const ago = (time) => (now() - time < 5 ? "just now" : `${duration(now() - time)} ago`);
