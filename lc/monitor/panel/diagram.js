import { $, own, svg } from "./dom.js";

const DRAG_PIXELS = 4;
const LEGIBLE_SCALE = 0.6;
const PICKED = "[data-kind=signal], [data-kind=points], [data-kind=end], [data-kind=crossing]";

export class Diagram {
  constructor(text, segments, onPick) {
    // The server has escaped every name, and the page's policy forbids inline script as well.
    this.root = document.adoptNode(new DOMParser().parseFromString(text, "image/svg+xml").documentElement);
    this.segments = segments;
    this.devices = [...this.root.querySelectorAll("[data-kind]")];
    this.trains = this.root.querySelector("[data-track]").parentNode.appendChild(svg("g"));
    const { x, y, width, height } = this.root.viewBox.baseVal;
    this.whole = { x, y, width, height };
    this.box = this.whole;
    $("diagram").replaceChildren(this.root);
    // A long station is unreadable whole, so it opens at its left end.
    if ($("diagram").clientWidth / width < LEGIBLE_SCALE) this.centreOn(x + $("diagram").clientWidth / 2, y + height / 2);
    $("find").onchange = () => this.find($("find").value.trim(), onPick);
    for (const element of this.root.querySelectorAll(PICKED)) {
      element.setAttribute("tabindex", 0);
      element.addEventListener("keydown", (event) => event.key === "Enter" && onPick({ ...element.dataset }));
    }
    this.panAndZoom((target) => {
      const element = target.closest("[data-kind]");
      onPick(element && { ...element.dataset });
    });
  }

  // With no states, everything is stale.
  paint(states = {}) {
    const reserved = new Set(
      Object.entries(states.segment ?? {}).flatMap(([id, state]) => (state === "reserved" && own(this.segments, id)) || []),
    );
    for (const { dataset } of this.devices) {
      const state = own(states[dataset.kind], dataset.id) ?? "stale";
      if (dataset.kind !== "end" && dataset.state !== state) dataset.state = state;
      const isHeld = String(own(states.hold, `${dataset.kind} ${dataset.id}`) === "held");
      if (["signal", "points"].includes(dataset.kind) && dataset.held !== isHeld) dataset.held = isHeld;
      const held = String(reserved.has(Number(dataset.track)));
      if (dataset.track && dataset.reserved !== held) dataset.reserved = held;
    }
  }

  // `along` is from 0 at the track's `from` to 1 at its `to`.
  placeOn(track, along, forward) {
    const element = this.root.querySelector(`[data-track="${Number(track)}"]`);
    const path = element?.querySelector(".rail");
    const length = path?.getTotalLength();
    if (!length) return null;
    const backward = Boolean(element.dataset.backward);
    const at = length * (backward ? 1 - along : along);
    const [one, other] = [Math.max(at - 1, 0), at + 1].map((each) => path.getPointAtLength(each));
    const degrees = (Math.atan2(other.y - one.y, other.x - one.x) * 180) / Math.PI + (backward === forward ? 180 : 0);
    const { x, y } = path.getPointAtLength(at);
    return { x, y, degrees };
  }

  mark(selected, candidates) {
    for (const { classList, dataset } of this.devices) {
      const is = (each) => each?.kind === dataset.kind && each.id === dataset.id;
      classList.toggle("selected", is(selected));
      classList.toggle("candidate", candidates.some(is));
    }
  }

  look(box) {
    this.box = box;
    this.root.setAttribute("viewBox", `${box.x} ${box.y} ${box.width} ${box.height}`);
  }

  centreOn(x, y) {
    const scale = Math.min(Math.max($("diagram").clientHeight / this.whole.height, LEGIBLE_SCALE), 1);
    const [width, height] = [$("diagram").clientWidth / scale, $("diagram").clientHeight / scale];
    this.look({ x: Math.max(x - width / 2, this.whole.x), y: y - height / 2, width, height });
  }

  find(name, onPick) {
    const found = this.devices.find(({ dataset }) => dataset.id.toLowerCase() === name.toLowerCase());
    $("find").setAttribute("aria-invalid", Boolean(name) && !found);
    if (!found) return;
    const { x, y, width, height } = found.getBBox();
    this.centreOn(x + width / 2, y + height / 2);
    // Finding a destination must not set a route to it.
    onPick(null);
    onPick({ ...found.dataset });
  }

  zoom(factor, about) {
    const { x, y, width, height } = this.box;
    const scale = Math.min(Math.max(width / factor, 150), 2 * this.whole.width) / width;
    const centre = about ?? { x: x + width / 2, y: y + height / 2 };
    this.look({
      x: centre.x - (centre.x - x) * scale,
      y: centre.y - (centre.y - y) * scale,
      width: width * scale,
      height: height * scale,
    });
  }

  panAndZoom(onClick) {
    const area = $("diagram");
    let drag = null;
    area.addEventListener("wheel", (event) => {
      event.preventDefault();
      const about = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.root.getScreenCTM().inverse());
      this.zoom(event.deltaY < 0 ? 1.2 : 1 / 1.2, about);
    });
    area.addEventListener("pointerdown", (event) => {
      drag = event.button ? null : { x: event.clientX, y: event.clientY, box: this.box, target: event.target };
    });
    window.addEventListener("pointermove", (event) => {
      if (!drag) return;
      const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
      drag.moved ||= Math.hypot(dx, dy) > DRAG_PIXELS;
      const scale = this.root.getScreenCTM().a;
      if (drag.moved) this.look({ ...drag.box, x: drag.box.x - dx / scale, y: drag.box.y - dy / scale });
    });
    window.addEventListener("pointerup", () => {
      if (drag && !drag.moved) onClick(drag.target);
      drag = null;
    });
    $("zoom-in").onclick = () => this.zoom(1.5);
    $("zoom-out").onclick = () => this.zoom(1 / 1.5);
    $("zoom-fit").onclick = () => this.look(this.whole);
  }
}
