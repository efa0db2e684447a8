// What is picked on the diagram: route setting, single throws, and why a signal is at stop.

import { button, get, send } from "./api.js";
import { $, badge, html, own, show } from "./dom.js";

const TITLES = { signal: "Signal", points: "Points", section: "Section", crossing: "Crossing", transponder: "Transponder" };

const reasons = (conditions) =>
  conditions.length > 0 &&
  html("ul", { class: "why" }, conditions.map((each) =>
    html("li", {}, each.words, " ", html("code", {}, each.contact), reasons(each.because))));

const emergency = (command, target) =>
  button("Emergency release", command, () => {
    if (confirm(`Release ${target} in an emergency? Tell any driver in it not to move.`)) send({ command, target });
  }, { class: "danger" });

const holdButton = (kind, target, isHeld) =>
  button(isHeld ? "Lift hold" : kind === "signal" ? "Hold at stop" : "Hold as they lie", isHeld ? "lift" : "hold", () =>
    send({ command: isHeld ? "lift" : "hold", kind, target }));

export class Inspector {
  constructor({ routes, levers, links, work_zones: zones, check_in: checkIn }, byHand, onChange) {
    this.byHand = byHand;
    this.routes = routes;
    // A link's direction follows the routes, so nobody turns it.
    this.rows = [
      ...Object.entries(levers).map(([id, [kind, positions]]) => ({ id, kind, positions: own(links, id) ? [] : positions })),
      ...Object.entries(links).map(([id, to]) => ({ id, kind: "link", label: `link to ${to}`, positions: [] })),
      ...zones.map((id) => ({ id, kind: "work_zone", label: "work zone", positions: [] })),
    ];
    this.checkIn = checkIn;
    this.onChange = onChange;
    this.picked = null;
    this.why = [];
  }

  // The first route to each destination; its alternatives have buttons of their own.
  get choices() {
    return this.picked?.kind === "signal" ? this.routes.filter((each) => each.from === this.picked.id && !each.automatic) : [];
  }

  get candidates() {
    return this.choices.map((route) => ({ kind: route.to_kind, id: route.to }));
  }

  pick(device) {
    const route = this.choosing && this.choices.find((each) => each.to_kind === device?.kind && each.to === device.id);
    // The signal stays in view, to show why it has not cleared yet; the next click starts afresh.
    this.choosing = !route && device?.kind === "signal";
    if (route) {
      send({ command: "set", target: route.id, local: $("local").checked });
    } else {
      this.picked = device;
      this.why = [];
    }
    this.onChange();
  }

  async refresh() {
    const { picked } = this;
    if (picked?.kind !== "signal") return;
    const { routes } = await get("api/why", { signal: picked.id });
    if (picked === this.picked) this.why = routes;
  }

  render(state) {
    const { picked, why } = this;
    const now = picked && own(state.states[picked.kind], picked.id);
    const routes = state.states.route;
    const cab = picked?.kind === "section" && own(state.states.cab, picked.id);
    const turned = this.rows.map(({ kind, id }) => own(state.states[kind], id) ?? "stale");
    const held = Object.keys(state.states.hold ?? {}).filter((each) => state.states.hold[each] === "held");
    const isHeld = picked && held.includes(`${picked.kind} ${picked.id}`);
    const data = picked ? [picked.kind, picked.id, now, cab, isHeld, why, this.choosing] : [routes, turned, held];
    show($("inspector"), [data, this.byHand.about(picked)], () => {
      if (!picked) return [this.overview(routes, turned, held), this.byHand.overview((each) => this.pick(each))];
      if (picked.kind === "end" || picked.kind === "train") return this.byHand[picked.kind](picked.id);
      return [this.device(picked, now, routes, cab, isHeld), this.byHand.device(picked.kind, picked.id, state.units)];
    });
  }

  row(route, state) {
    const worked = !route.automatic && state !== "stale";
    const target = route.id;
    return html("div", { class: "route" },
      html("b", {}, target),
      badge(state),
      worked && state === "idle" && button("Set", "set", () => this.set(target)),
      worked && ["setting", "locked"].includes(state) && button("Cancel", "cancel", () => send({ command: "cancel", target })),
      (worked || route.automatic) && ["locked", "releasing"].includes(state) && !route.permanent && emergency("release", target));
  }

  set(target) {
    this.choosing = false;
    send({ command: "set", target, local: $("local").checked });
    this.onChange();
  }

  overview(states, turned, held) {
    const set = this.routes.filter((route) => !route.permanent && !["idle", "stale"].includes(states[route.id]));
    return [
      html("p", { class: "quiet" }, "Click a signal, then a destination, to set a route. A signal at stop says why. ",
        "Click points to throw them. Drag to pan, and scroll to zoom."),
      set.map((route) => this.row(route, states[route.id])),
      held.map((name) => {
        const [, kind, target] = name.match(/^(\S+) (.*)$/s);
        return html("div", { class: "route" }, html("b", {}, name), badge("held"), holdButton(kind, target, true));
      }),
      this.rows.map(({ id: target, kind, label = kind, positions }, index) =>
        html("div", { class: "route" }, html("b", {}, `${target} (${label})`), badge(turned[index]),
          positions.filter((to) => to !== turned[index]).map((to) =>
            button(`Turn ${to}`, "turn", () => send({ command: "turn", target, to }))))),
    ];
  }

  device({ kind, id }, state, routeStates, cab, isHeld) {
    const heading = html("h3", {}, `${TITLES[kind] ?? kind.replace("_", " ")} ${id} `, badge(state), " ", isHeld && badge("held"));
    if (kind === "points") {
      const thrower = (to) => button(`Throw ${to}`, "throw", () => send({ command: "throw", target: id, to, local: $("local").checked }));
      return [heading, thrower("normal"), " ", thrower("reverse"), " ", holdButton(kind, id, isHeld)];
    }
    if (kind === "crossing") return [heading, state === "closed" && emergency("release_crossing", id)];
    if (kind === "section") {
      return [
        heading,
        cab && html("p", {}, "Cab signal ", badge(cab, /^\d/.test(cab) ? `${cab} km/h` : cab)),
        this.checkIn.includes(id) && emergency("release_section", id),
      ];
    }
    if (kind !== "signal") return heading;
    const atStop = state === "R" || state === "dark";
    const noneSet = this.why.length > 0 && this.why.every((each) => each.state === "idle");
    return [
      heading,
      html("p", {}, holdButton(kind, id, isHeld)),
      atStop && noneSet && html("p", {}, "At stop, because no route from it is set."),
      this.choosing && this.choices.length > 0 && html("p", { class: "quiet" }, "Click a marked destination, or press Esc."),
      this.routes.filter((route) => route.from === id).map((route) => {
        const why = this.why.find((each) => each.route === route.id);
        const explained = why && atStop && (noneSet || why.state !== "idle");
        return [
          this.row(route, why?.state ?? routeStates[route.id]),
          explained && reasons(noneSet ? why.conditions.slice(0, 1) : why.conditions),
          why?.obstacles.length > 0 && html("p", { class: "why warn" }, `In the way: ${why.obstacles.join("; ")}`),
        ].filter(Boolean);
      }).flat(),
    ];
  }
}
