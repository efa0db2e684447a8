// What is chosen on the diagram, and what can be done with it. With nothing chosen, all that is set, held or timing.

import { button, get, send, tell } from "./api.js";
import { TITLES } from "./diagram.js";
import { $, badge, html, own, row, show } from "./dom.js";
import { lockOf } from "./marks.js";
import { distinct, inOrder, timerRow } from "./timers.js";
import { coarse, timetableRow } from "./trains.js";
import { sentence, t } from "./words.js";

const MOST_ROWS = 60;
const LOCKS = {
  restart: "Locked after a restart.",
  route: "Locked by route {name}.",
  overlap: "Held by route {name}, for its overlap.",
  flank: "Held by route {name}, for its flank.",
  train: "Locked, because {name} is occupied.",
  closure: "Locked by closure {name}.",
  hold: "Held by the signaller.",
  overrun: "Locked ahead of a train that has passed a signal at stop.",
};
const NO_ANSWER = { cause: null, routes: [] };

const contacts = (conditions) =>
  conditions.length > 0 &&
  html("ul", { class: "why", lang: "en" }, conditions.map((each) =>
    html("li", {}, html("code", {}, each.contact), " ", each.words, contacts(each.because))));

const emergency = (command, target) =>
  button(t("Emergency release"), command, () => {
    if (confirm(t("Release {target} in an emergency? Tell any driver in it not to move.", { target }))) send({ command, target });
  }, { class: "danger" });

const holdButton = (kind, target, isHeld) =>
  button(isHeld ? t("Lift hold") : kind === "signal" ? t("Hold at stop") : t("Hold as they lie"), isHeld ? "lift" : "hold", () =>
    send({ command: isHeld ? "lift" : "hold", kind, target }));

function nameForm(label, section, name = "", onNamed = () => {}) {
  const submit = async (event) => {
    event.preventDefault();
    const target = event.target.elements.train.value.trim();
    if (target && (await send({ command: "describe", target, in: section })).result === "accepted") onNamed(target);
  };
  return html("form", { class: "buttons", submit },
    html("input", { name: "train", size: 10, maxlength: 64, value: name, placeholder: t("Train name"), "aria-label": t("Train name") }),
    button(label, "describe", () => {}, { type: "submit" }));
}

export class Inspector {
  constructor({ routes, levers, links, work_zones: zones, check_in: checkIn, undetected_points: undetected }, byHand, onChange) {
    Object.assign(this, { routes, checkIn, undetected, byHand, onChange, picked: null, why: NO_ANSWER, showsContacts: false });
    // A link's direction follows the routes, so nobody turns it.
    this.rows = [
      ...Object.entries(levers).map(([id, [kind, positions]]) => ({ id, kind, positions: own(links, id) ? [] : positions })),
      ...Object.entries(links).map(([id, to]) => ({ id, kind: "link", label: t("link to {to}", { to }), positions: [] })),
      ...zones.map((id) => ({ id, kind: "work_zone", label: t("work zone"), positions: [] })),
    ];
  }

  // The first route to each destination; its alternatives have buttons of their own.
  get choices() {
    return this.picked?.kind === "signal" ? this.routes.filter((each) => each.from === this.picked.id && !each.automatic) : [];
  }

  get candidates() {
    return this.choosing ? this.choices.map((route) => ({ kind: route.to_kind, id: route.to })) : [];
  }

  // The names in the sentence that says why it is at stop, or in that of the route which is pointed at.
  get cause() {
    const cause = this.why.routes.find((each) => each.route === this.pointedAt)?.cause ?? this.why.cause;
    return cause && cause.code !== "no-route" ? cause.fields : null;
  }

  pick(device) {
    const route = this.choosing && this.choices.find((each) => each.to_kind === device?.kind && each.to === device.id);
    // The signal stays in view, to show why it has not cleared yet; the next click starts afresh.
    this.choosing = !route && device?.kind === "signal";
    if (route) this.ask("set", route.id);
    else [this.picked, this.why, this.pointedAt] = [device, NO_ANSWER, null];
    this.onChange();
  }

  async ask(command, target) {
    [this.choosing, this.pointedAt] = [false, target];
    this.onChange();
    const { result, code } = await send({ command, target, local: $("local").checked });
    if (command === "set" && result === "refused" && !["not-ready", "already-set"].includes(code)) {
      tell("bad", $("reply").textContent, " ", button(t("Store it"), "store", () => this.ask("store", target)));
    }
  }

  async refresh() {
    const { picked } = this;
    if (picked?.kind !== "signal") return;
    const why = await get("api/why", { signal: picked.id }).catch(() => NO_ANSWER);
    if (picked === this.picked) this.why = why;
    this.onChange();
  }

  // `isPresent` is false in a replay, which has the states and nothing else.
  render(state, isPresent) {
    const { picked } = this;
    const of = (kind, id) => own(own(state.states, kind), id);
    const waiting = (id) => (isPresent ? own(state.operating?.stored, state.operating?.prefix + id)?.waits_for : null);
    const listed = (routes) => routes.map((route) => ({ route, now: of("route", route.id) ?? "stale", stored: of("stored", route.id), waits: waiting(route.id) }));
    const isOwn = (timer) => !picked || (timer.kind === picked.kind && timer.id === picked.id);
    const timers = isPresent && !state.held ? distinct(inOrder(state.timers.filter(isOwn))).slice(0, MOST_ROWS) : [];
    const placed = picked?.kind === "description" ? { ...picked, section: of(picked.kind, picked.id) } : picked;
    const byHand = isPresent ? this.byHand : null;
    const [data, build] = !picked ? this.overview(state, of, listed) : this.device(state, of, listed, isPresent);
    show($("inspector"), [picked, data, timers, byHand?.about(placed), isPresent], () => [
      build(),
      timers.length > 0 && [html("h4", {}, t("Timers")), timers.map(timerRow)],
      byHand?.controls(placed, state.units, (each) => this.pick(each)),
    ]);
  }

  route({ route, now, stored, waits }, cause) {
    const worked = !route.automatic && now !== "stale";
    const isStored = stored === "stored" || stored === "auto";
    const target = route.id;
    const ask = (label, command) => button(label, command, () => this.ask(command, target));
    const element = row(target, target, badge(now), isStored && badge(stored),
      worked && now === "idle" && ask(t("Set"), "set"),
      worked && this.picked && !isStored && [ask(t("Store"), "store"), ask(t("Auto"), "auto")],
      worked && (isStored || ["setting", "locked"].includes(now)) && button(t("Cancel"), "cancel", () => send({ command: "cancel", target })),
      (worked || route.automatic) && ["locked", "releasing"].includes(now) && !route.permanent && emergency("release", target),
      waits ? html("p", { class: "why warn" }, t("Waiting: "), sentence(waits)) : cause && html("p", { class: "why warn" }, sentence(cause)));
    for (const name of ["pointerenter", "focusin"]) element.addEventListener(name, () => (this.pointedAt = target));
    return element;
  }

  overview(state, of, listed) {
    const isInUse = ({ id, permanent }) => !permanent && (!["idle", "stale", undefined].includes(of("route", id)) || (of("stored", id) ?? "none") !== "none");
    // After a restart every route is locked, and none can be worked.
    const routes = listed(state.held ? [] : this.routes.filter(isInUse).slice(0, MOST_ROWS));
    const turned = this.rows.map(({ kind, id }) => of(kind, id) ?? "stale");
    const held = Object.keys(state.states.hold ?? {}).filter((each) => of("hold", each) === "held");
    return [[routes, turned, held], () => [
      html("p", { class: "quiet" }, t("Choose a signal, then a destination, to set a route. A signal at stop says why.")),
      routes.map((each) => this.route(each)),
      held.map((name) => {
        const [, kind, target] = name.match(/^(\S+) (.*)$/s);
        return row(name, `${t(TITLES[kind])} ${target}`, badge("held"), holdButton(kind, target, true));
      }),
      this.rows.map(({ id: target, kind, label = t(kind), positions }, index) =>
        row(`${kind} ${target}`, `${target} (${label})`, badge(turned[index]),
          positions.filter((to) => to !== turned[index]).map((to) =>
            button(t("Turn {to}", { to: t(to) }), "turn", () => send({ command: "turn", target, to }))))),
    ]];
  }

  device(state, of, listed, isPresent) {
    const { kind, id } = this.picked;
    if (kind === "end" || kind === "train") return [null, () => []];
    if (kind === "description") return this.described(id, of(kind, id) ?? "none", isPresent && state.operating);
    const now = of(kind, id) ?? "stale";
    const isHeld = of("hold", `${kind} ${id}`) === "held";
    const heading = () => html("h3", {}, `${t(TITLES[kind])} ${id} `, badge(now), " ", isHeld && badge("held"));
    const [data, build] = {
      signal: () => this.signal(id, isHeld, listed, isPresent ? this.why : NO_ANSWER),
      points: () => this.points(id, isHeld, lockOf(of("lock", id))),
      section: () => this.section(id, of("cab", id), Object.keys(state.states.description ?? {}).filter((each) => of("description", each) === id)),
      crossing: () => [null, () => now === "closed" && emergency("release_crossing", id)],
    }[kind]?.() ?? [null, () => []];
    return [[now, isHeld, data], () => [heading(), build()]];
  }

  signal(id, isHeld, listed, why) {
    const routes = listed(this.routes.filter((each) => each.from === id));
    const toggle = ({ target }) => (this.showsContacts = target.open);
    const inUse = why.routes.filter((each) => each.state !== "idle");
    const causeOf = (route) => why.routes.find((each) => each.route === route.id && each.cause?.words !== why.cause?.words)?.cause;
    return [[routes, why, this.choosing], () => [
      why.cause && html("p", { class: "lead" }, sentence(why.cause)),
      why.cause && html("details", { open: this.showsContacts, toggle }, html("summary", {}, t("Contacts that are not made")),
        (inUse.length ? inUse : why.routes).map((each) => [html("b", {}, each.route), contacts(each.conditions)])),
      html("p", { class: "buttons" }, holdButton("signal", id, isHeld),
        this.choosing && this.choices.length > 0 && html("span", { class: "quiet" }, t("Choose a marked destination."))),
      routes.map((each) => this.route(each, causeOf(each.route))),
    ]];
  }

  points(target, isHeld, lock) {
    const thrower = (label, to) => button(label, "throw", () => send({ command: "throw", target, to, local: $("local").checked }));
    return [lock, () => [
      this.undetected.includes(target) && html("p", { class: "warn" }, t("They have no detection. They are only taken to lie as they were last thrown.")),
      lock && html("p", { class: "lead" }, t(LOCKS[lock[0]], { name: lock[1] })),
      html("p", { class: "buttons" }, thrower(t("Throw normal"), "normal"), thrower(t("Throw reverse"), "reverse"), holdButton("points", target, isHeld)),
    ]];
  }

  section(id, cab, names) {
    return [[cab, names], () => [
      cab && html("p", {}, t("Cab signal"), " ", badge(cab, /^\d/.test(cab) ? `${cab} km/h` : t(cab))),
      names.map((target) => row(target, target, button(t("Erase"), "erase", () => send({ command: "erase", target })))),
      nameForm(t("Describe"), id),
      this.checkIn.includes(id) && emergency("release_section", id),
    ]];
  }

  described(target, section, operating) {
    const train = coarse(operating?.timetable?.trains.find((each) => each.name === target));
    const isHere = section !== "none" && !(operating?.prefix && section.includes("/"));
    return [[section, train], () => [
      html("h3", {}, `${t("Train")} ${target} `, section !== "none" && badge("idle", t("in {section}", { section }))),
      train && timetableRow(train, () => {}),
      isHere && nameForm(t("Correct the name"), section, target, (id) => this.pick({ kind: "description", id })),
      section !== "none" && html("p", {}, button(t("Erase"), "erase", () => send({ command: "erase", target }))),
    ]];
  }
}
