// The network view: channels, votes, field controllers, rejections, resets and fault injection.

import { button, may, send } from "./api.js";
import { $, badge, html, own, setText, show } from "./dom.js";
import { t } from "./words.js";

const CHANNELS = ["A", "B", "C"];
const MODES = ["service", "test", "maintenance"];

async function reset(target) {
  if (!confirm(t("Reset {target}? It restarts through its safe state.", { target }))) return;
  const { reason, code } = await send({ command: "reset", target });
  if (code?.startsWith("quorum") && confirm(t("Refused: {reason}. Every signal would go to stop. Force it?", { reason }))) {
    send({ command: "reset", target, force: true });
  }
}

function link(units, channel, name) {
  const seen = own(units, channel);
  if (channel === name) return ["·", "quiet", t("itself")];
  if (!seen) return ["?", "quiet", t("not known")];
  if (seen.unheard.includes(name)) return ["✕", "bad", t("down")];
  return seen.troubled.includes(name) ? ["!", "warn", t("faulty")] : ["✓", "good", t("good")];
}

function modeChooser(target, mode) {
  const change = ({ target: select }) => {
    const to = select.value;
    select.value = mode;
    if (confirm(t("Put {target} in {mode} mode?", { target, mode: t(to) }))) send({ command: "mode", target, to });
  };
  return html("select", { "aria-label": t("Mode of {target}", { target }), disabled: !may("mode") || mode === "stale", change },
    MODES.map((each) => html("option", { value: each, selected: each === mode }, t(each))));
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
      html("option", { value: "" }, t("all channels")));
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

  render({ states, units }, broker) {
    const stateOf = (name) => own(states.channel, name) ?? own(states.field_controller, name) ?? "stale";
    show($("channels"), CHANNELS.map(stateOf), () => CHANNELS.map((name) => badge(stateOf(name), `${name} ${t(stateOf(name))}`)));
    setText($("broker"), (broker ?? "none") === "none" ? "" : `MQTT ${t(broker.split(" ")[0])}`);
    // There may be hundreds of rows, and their figures change only now and then.
    const key = JSON.stringify([states.channel, states.field_controller, states.mode]);
    if (key === this.key && units === this.units) return;
    [this.key, this.units] = [key, units];
    const mixed = Object.entries(units).filter(([, unit]) => unit.emulated?.length).map(([name, unit]) => [name, unit.emulated]);
    show($("emulated"), mixed, () => mixed.map(([name, devices]) =>
      html("p", { class: "warn" }, html("b", {}, t("{name} has real I/O, but these are only emulated: ", { name })), devices.join(", "))));
    for (const { name, row } of this.rows) {
      const [, stateCell, linkCell, rejectedCell, actionCell] = row.cells;
      const state = stateOf(name);
      const outvoted = CHANNELS.some((channel) => own(units, channel)?.outvoted.includes(name));
      const links = CHANNELS.map((channel) => link(units, channel, name));
      const mode = own(states.mode, name);
      show(stateCell, [state, outvoted], () => [badge(state), outvoted && badge("down", t("outvoted"))]);
      show(linkCell, links, () =>
        links.map(([mark, tone, words], index) => html("span", { class: tone, title: `${CHANNELS[index]}: ${words}` }, mark)));
      const rejected = Object.entries(own(units, name)?.rejected ?? {}).sort((one, other) => other[1] - one[1]);
      const counts = rejected.map(([cause, count]) => `${cause} ${count}`).join(", ") || "–";
      show(rejectedCell, counts, () => html("span", { title: counts }, counts));
      const evaluator = own(units, name)?.evaluator;
      const method = () => html("span", { class: "quiet", title: t("How this channel works the equations") }, evaluator, " ");
      show(actionCell, [mode, evaluator], () => [evaluator && method(), mode && modeChooser(name, mode), button(t("Reset"), "reset", () => reset(name))]);
    }
  }
}
