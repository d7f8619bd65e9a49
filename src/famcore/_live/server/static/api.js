// Talks to the server. The token travels in a header only, so other sites cannot use it.
const KEY = "famcore-token";
const ROOT = new URL("../api/v1/", import.meta.url);

export const token = () => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);

export function setToken(value, remember = false) {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(KEY);
  if (value) (remember ? localStorage : sessionStorage).setItem(KEY, value);
}

export async function call(path, { method = "GET", body, waitS = 8 } = {}) {
  let response;
  try {
    response = await fetch(new URL(path, ROOT), {
      method,
      body: body && JSON.stringify(body),
      headers: { Authorization: `Bearer ${encodeToken(token() ?? "")}` },
      signal: AbortSignal.timeout(1000 * waitS),
    });
  } catch {
    throw new Error("The monitor cannot be reached.");
  }
  if (response.ok) return response;
  const { detail = `error ${response.status}` } = await response.json().catch(() => ({}));
  const message = `${detail[0].toUpperCase()}${detail.slice(1)}.`;
  throw Object.assign(new Error(message), { status: response.status });
}

export const get = async (path) => (await call(path)).json();

export async function download(path, name) {
  save(await (await call(path, { waitS: 3600 })).blob(), name);
}

export function save(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// A mistyped letter outside ASCII would make fetch fail as if the server were away.
const encodeToken = (text) => text.replace(/[^ -~]/g, "?");
