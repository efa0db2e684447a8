// The network view: channels, votes, field controllers, rejections, resets and fault injection.

import { button, may, send } from "./api.js";
import { $, badge, html, own, show } from "./dom.js";

const CHANNELS = ["A", "B", "C"];
const MODES = ["service", "test", "maintenance"];

async function reset(target) {
  if (!confirm(`Reset ${target}? It restarts through its safe state.`)) return;
  const { reason, code } = await send({ command: "reset", target });
  if (code?.startsWith("quorum") && confirm(`Refused: ${reason}. Every signal would go to stop. Force it?`)) {
    send({ command: "reset", target, force: true });
  }
}

function link(units, channel, name) {
  const seen = own(units, channel);
  if (channel === name) return ["·", "quiet", "itself"];
  if (!seen) return ["?", "quiet", "not known"];
  if (seen.unheard.includes(name)) return ["✕", "bad", "down"];
  return seen.troubled.includes(name) ? ["!", "warn", "faulty"] : ["✓", "good", "good"];
}

function modeChooser(target, mode) {
  const change = ({ target: select }) => {
    const to = select.value;
    select.value = mode;
    if (confirm(`Put ${target} in ${to} mode?`)) send({ command: "mode", target, to });
  };
  return html("select", { "aria-label": `Mode of ${target}`, disabled: !may("mode") || mode === "stale", change },
    MODES.map((each) => html("option", { selected: each === mode }, each)));
}

export class Units {
  constructor({ controllers, faults }) {
    this.rows = [...CHANNELS, ...controllers].map((name) => {
      const row = html("tr", { "data-unit": name }, html("td", {}, html("b", {}, name)), [1, 2, 3, 4].map(() => html("td")));
      return { name, row };
    });
    $("units").tBodies[0].replaceChildren(...this.rows.map(({ row }) => row));
    this.injector(controllers, faults);
  }

  injector(controllers, faults) {
    const form = $("inject");
    const { fault, unit, rate } = form.elements;
    form.hidden = Object.keys(faults).length === 0;
    fault.replaceChildren(...Object.keys(faults).map((kind) => html("option", {}, kind)));
    unit.replaceChildren(
      ...[...CHANNELS, ...controllers].map((name) => html("option", { value: name }, name)),
      html("option", { value: "" }, "all channels"));
    fault.onchange = () => ($("fault-help").textContent = faults[fault.value]?.replaceAll("`", "") ?? "");
    fault.onchange();
    form.onsubmit = (event) => {
      event.preventDefault();
      const keys = { fault: fault.value, for: form.elements.for.value };
      if (unit.value) keys.units = [unit.value];
      if (Number(rate.value) !== 1) keys.rate = rate.value;
      send({ command: "inject", fault: keys });
    };
  }

  render({ states, units, broker }) {
    show($("channels"), states.channel, () => CHANNELS.map((name) => badge(states.channel[name], `${name} ${states.channel[name]}`)));
    $("broker").textContent = broker === "none" ? "" : `MQTT ${broker.split(" ")[0]}`;
    const mixed = Object.entries(units).filter(([, unit]) => unit.emulated?.length).map(([name, unit]) => [name, unit.emulated]);
    show($("emulated"), mixed, () => mixed.map(([name, devices]) =>
      html("p", { class: "warn" }, html("b", {}, `${name} has real I/O, but these are only emulated: `), devices.join(", "))));
    for (const { name, row } of this.rows) {
      const [, stateCell, linkCell, rejectedCell, actionCell] = row.cells;
      const state = own(states.channel, name) ?? states.field_controller[name];
      const outvoted = CHANNELS.some((channel) => own(units, channel)?.outvoted.includes(name));
      const links = CHANNELS.map((channel) => link(units, channel, name));
      const mode = own(states.mode, name);
      show(stateCell, [state, outvoted], () => [badge(state), outvoted && badge("down", "outvoted")]);
      show(linkCell, links, () =>
        links.map(([mark, tone, words], index) => html("span", { class: tone, title: `To ${CHANNELS[index]}: ${words}` }, mark)));
      const rejected = Object.entries(own(units, name)?.rejected ?? {}).sort((one, other) => other[1] - one[1]);
      const counts = rejected.map(([cause, count]) => `${cause} ${count}`).join(", ") || "–";
      show(rejectedCell, counts, () => html("span", { title: counts }, counts));
      show(actionCell, [mode], () => [mode && modeChooser(name, mode), button("Reset", "reset", () => reset(name))]);
    }
  }
}
