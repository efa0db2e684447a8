import { $, html } from "./dom.js";

const PATIENCE_MS = 1500;
const COMMAND_LIFE_S = 10;
const ROLES = ["viewer", "signaller", "maintainer"];

// `offset` is the server's clock minus ours: expiry is judged by the server's.
export const session = { user: null, word: null, roles: {}, offset: 0, frozen: true };

export const serverTime = () => Date.now() / 1000 + session.offset;

export async function get(path, query = [], patience = PATIENCE_MS) {
  const response = await fetch(`${path}?${new URLSearchParams(query)}`, { signal: AbortSignal.timeout(patience) });
  if (!response.ok) throw Object.assign(new Error(response.statusText), { status: response.status });
  return response.headers.get("Content-Type").includes("json") ? response.json() : response.text();
}

export function post(path, body = {}) {
  const headers = { "Content-Type": "application/json", "X-Kubun-Panel": session.word ?? "" };
  return fetch(path, { method: "POST", headers, body: JSON.stringify(body) });
}

export const may = (verb) => ROLES.indexOf(session.user?.role) >= ROLES.indexOf(session.roles[verb]);

export function tell(tone, words) {
  $("reply").className = tone;
  $("reply").textContent = words;
}

export async function send(command) {
  const words = [command.command, command.target ?? command.fault?.fault, command.to].filter(Boolean).join(" ");
  if (session.frozen) {
    tell("bad", `✕ ${words}: not sent, because the panel is not showing the present`);
    return {};
  }
  const id = [...crypto.getRandomValues(new Uint32Array(3))].map((part) => part.toString(36)).join("");
  tell("quiet", `… ${words}`);
  let reply;
  try {
    const response = await post("api/commands", { id, expires: serverTime() + COMMAND_LIFE_S, ...command });
    reply = await response.json();
  } catch {
    reply = { result: "unknown", reason: "no reply came, so it may or may not have acted" };
  }
  if (reply.result === "accepted") tell("good", `✓ ${words}: accepted`);
  else tell("bad", `✕ ${words}: ${reply.reason}`);
  return reply;
}

export function button(label, verb, action, attributes = {}) {
  const title = may(verb) ? false : `Needs the role ${session.roles[verb]}`;
  return html("button", { type: "button", disabled: !may(verb), title, click: action, ...attributes }, label);
}
