// The administrator's views: tokens and alert channels.
import { h } from "./dom.js";
import { moment } from "./time.js";

const ROLES = { admin: "Administrator", carer: "Carer", device: "Sensor" };

export function tokensView(tokens) {
  return [
    h("h2", "Who has access"),
    tokens.length
      ? h("ul.list", tokens.map(({ id, role, label, subjects, created_at }) =>
        h("li", { "data-key": id },
          h("div", h("strong", ROLES[role], role === "admin" ? "" : ` for ${subjects.join(", ") || "nobody"}`),
            h("p.quiet", label && `${label}. `, `Made at ${moment(created_at)}`)),
          h("button.danger", { "data-action": "revokeToken", "data-token": id }, "Revoke"))))
      : h("p.quiet", "No tokens have been made."),
  ];
}

export function madeToken({ token, role, subjects: [subject] }) {
  const home = new URL(".", location).href;
  const isLocal = ["127.0.0.1", "localhost", "[::1]"].includes(location.hostname);
  const uses = role === "device"
    ? {
      "For a phone on the belt, the Push URL in the Sensor Logger app": `${home}api/v1/subjects/${subject}/sensor-logger?token=${token}`,
      "For other sensors": `FAMCORE_TOKEN=${token} famcore record waist=DEVICE --send ${home} --subject ${subject}`,
    }
    : { "A link that signs in": `${home}#token=${token}` };
  return h("div.notice.good", h("strong", "Copy this now. It is not shown again."),
    Object.entries({ Token: token, ...uses }).map(([name, text]) => [h("p", name), h("code", text)]),
    isLocal && h("p", "This address works on this computer only. For other devices, start the monitor with --host and use its network address."));
}

export function channelsView(channels) {
  if (!channels.length) return h("p", "None are sent. Start the monitor with ", h("code", "--notify URL"), ".");
  return h("ul.list", channels.map(({ name, failing_since }) =>
    h("li", name, failing_since ? h("span.pill.bad", `Failing since ${moment(failing_since)}`) : h("span.pill.good", "No failures"))));
}
