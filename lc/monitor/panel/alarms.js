import { button, send } from "./api.js";
import { $, badge, clockTime, html, show } from "./dom.js";

function entry({ number, state, raised, acknowledged, acknowledged_by: by, cleared }) {
  const acknowledge = () => send({ command: "acknowledge", target: String(number) });
  return html("li", {},
    html("span", { class: "quiet" }, clockTime(raised)),
    cleared ? badge("idle", "cleared") : acknowledged ? badge("setting", "stands") : badge("fault", "▲ NEW"),
    html("span", { class: cleared ? "quiet" : "" }, state),
    acknowledged ? html("span", { class: "quiet" }, `seen by ${by}`) : button("Acknowledge", "acknowledge", acknowledge));
}

export function renderAlarms(alarms) {
  show($("alarms"), alarms, () => (alarms.length ? alarms.map(entry) : html("li", { class: "quiet" }, "None.")));
}

$("acknowledge-all").onclick = () => send({ command: "acknowledge", target: "all" });
