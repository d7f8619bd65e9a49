// Fetches a report with the token, and shows it in a frame that cannot reach the token.
import { call, save } from "./api.js";
import { byId } from "./dom.js";

const query = new URLSearchParams(location.hash.slice(1));
const id = encodeURIComponent(query.get("id"));
byId("back").href = `../#/${id}`;
try {
  const report = await (await call(`subjects/${id}/report.html?${query}`, { waitS: 600 })).blob();
  Object.assign(document.querySelector("iframe"), { srcdoc: await report.text(), hidden: false });
  byId("progress").hidden = true;
  Object.assign(byId("save"), { hidden: false, onclick: () => save(report, `${id}.html`) });
} catch (error) {
  byId("progress").textContent = error.message;
}
