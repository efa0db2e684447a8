// Elements are built from nodes, never from markup, so a name can only ever be text.

export const $ = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const shown = new WeakMap();

const CLICK_MS = 1000;
let pressed = null;
addEventListener("pointerdown", ({ target }) => (pressed = { target, at: performance.now() }), true);
addEventListener("pointerup", () => setTimeout(() => (pressed = null)), true);

// Rebuilds only when the data have changed, and not in the middle of a click, which would then be lost.
export function show(parent, data, build) {
  const key = JSON.stringify(data);
  if (shown.get(parent) === key) return;
  if (pressed && performance.now() - pressed.at < CLICK_MS && parent.contains(pressed.target.closest("button, #telegram-rows tr"))) return;
  shown.set(parent, key);
  parent.replaceChildren(...[build()].flat(3).filter(Boolean));
}

// A name such as "constructor" must not find what every object has.
export const own = (object, name) => (object && Object.hasOwn(object, name) ? object[name] : undefined);

const TONES = {
  good: ["voting", "working", "locked", "G", "proceed", "up"],
  warn: ["joining", "setting", "releasing", "moving", "Y", "YY", "YG", "warning", "held", "neither"],
  bad: ["down", "restrictive", "stale", "unknown", "dark", "fault", "R", "occupied", "lost"],
};

export function badge(state, label = state) {
  return html("span", { class: `badge ${Object.keys(TONES).find((tone) => TONES[tone].includes(state)) ?? ""}` }, label);
}

export const clockTime = (seconds) => new Date(seconds * 1000).toLocaleTimeString("en-GB");
