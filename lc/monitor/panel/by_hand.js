// What a maintainer does to emulated trains and devices, and the trains' marks on the diagram.

import { button, get, send, tell } from "./api.js";
import { badge, html, own, show, svg } from "./dom.js";

const ORDERS = { stop: "Stop", go: "Go on", reverse: "Reverse", overrun: "Overrun" };

export class ByHand {
  constructor({ owners, ends, can, line_speed: speed }) {
    this.owners = new Map(Object.entries(owners).flatMap(([name, devices]) => devices.map((each) => [each, name])));
    this.ends = ends;
    this.can = can;
    this.trains = null; // null while no process runs trains
    this.next = { speed, length: 100 };
  }

  async refresh() {
    this.trains = (await get("api/trains").catch(() => ({ trains: null }))).trains;
  }

  get present() {
    return (this.trains ?? []).filter((each) => each.state !== "gone");
  }

  // What the inspector must draw again for.
  about(picked) {
    const train = picked?.kind === "train" && this.present.find((each) => each.name === picked.id);
    return [this.trains === null, train ? [train.state, train.sections] : !picked && this.present.map((x) => [x.name, x.state])];
  }

  overview(pick) {
    if (this.trains === null) return [];
    return [
      html("p", { class: "quiet" }, "Click a line end to send a train in, and a train to give its driver an order. ",
        html("button", { type: "button", click: () => this.save() }, "Save as a scenario")),
      this.present.map(({ name, state }) => html("div", { class: "route" }, html("b", {}, `Train ${name}`), badge(state),
        html("button", { type: "button", click: () => pick({ kind: "train", id: name }) }, "Show"))),
    ].flat();
  }

  async save() {
    try {
      const { scenario } = await get("api/scenario");
      const href = URL.createObjectURL(new Blob([scenario], { type: "application/yaml" }));
      html("a", { href, download: "by-hand.yaml" }).click();
      URL.revokeObjectURL(href);
    } catch {
      tell("bad", "✕ The scenario could not be fetched");
    }
  }

  end(id) {
    const heading = html("h3", {}, `End ${id} `, badge(own(this.ends, id)));
    if (own(this.ends, id) === "exit") return [heading, html("p", {}, "Trains only leave here.")];
    const field = (key, unit) => html("label", {}, `${key} `, html("input", {
      name: key, size: 4, inputmode: "decimal", value: this.next[key], input: ({ target }) => (this.next[key] = target.value),
    }), ` ${unit} `);
    const sendIn = () => {
      const used = new Set((this.trains ?? []).map((each) => each.name));
      let number = 1;
      while (used.has(`T${number}`)) number += 1;
      send({ command: "train", target: `T${number}`, from: id, ...this.next });
    };
    return [heading, html("p", {}, field("speed", "km/h"), field("length", "m")), button("Send a train in", "train", sendIn)];
  }

  train(target) {
    const train = this.present.find((each) => each.name === target);
    return [
      html("h3", {}, `Train ${target} `, badge(train?.state ?? "gone")),
      train?.sections.length > 0 && html("p", {}, `In ${train.sections.join(", ")}`),
      train && html("p", { class: "buttons" },
        Object.entries(ORDERS).map(([to, label]) => button(label, "tell", () => send({ command: "tell", target, to }))),
        button("Remove", "remove", () => send({ command: "remove", target }), { class: "danger" })),
    ];
  }

  device(kind, target, units) {
    const owner = this.owners.get(`${kind} ${target}`);
    const isReal = own(units, owner)?.emulated?.includes(`${kind} ${target}`) === false;
    const act = (label, command, more) => button(label, command, () => send({ command, target, ...more }));
    return [
      html("p", { class: "quiet owner" }, `Worked by ${owner}, and ${isReal ? "real" : "emulated"}.`),
      !isReal && html("p", { class: "buttons" },
        kind === "section" && [act("Occupy", "occupy"), act("Clear", "clear")],
        this.can.wear.includes(kind) && act("Wear", "wear", { kind }),
        this.can.fail.includes(kind) && [act("Fail", "fail", { kind }), act("Repair", "repair", { kind })]),
    ];
  }

  // A mark at each train's head. The track circuits still show only what they report.
  paint(diagram, isLive) {
    const trains = isLive ? this.present.filter((each) => each.track !== null) : [];
    show(diagram.trains, trains.map((each) => each.name), () => trains.map(({ name }) =>
      svg("g", { class: "train", "data-kind": "train", "data-id": name },
        svg("title", {}, `Train ${name}`), svg("path", { d: "M0 0L-9 -8H-26V8H-9Z" }), svg("text", { y: 22 }, name.slice(0, 12)))));
    for (const mark of diagram.trains.children) {
      const train = trains.find((each) => each.name === mark.dataset.id);
      const place = train && diagram.placeOn(train.track, train.along, train.forward);
      if (!place) continue;
      mark.setAttribute("transform", `translate(${place.x} ${place.y})`);
      mark.querySelector("path").setAttribute("transform", `rotate(${place.degrees})`);
      mark.querySelector("text").setAttribute("x", -13 * Math.cos((place.degrees * Math.PI) / 180));
    }
  }
}
