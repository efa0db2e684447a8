// A relay's circuit, live: which contacts are closed, and whether the coil is up.

import { get } from "./api.js";
import { $, html, own } from "./dom.js";

const RELAY_OF = { signal: "HR", points: "WLR", section: "TPR", crossing: "XR", transponder: "ATSR" };
const FIRST_TIME_MS = 120_000;
const STALE_AFTER_MS = 1500;

export class Circuit {
  constructor() {
    this.labels = null;
    this.trail = [];
    this.shown = null;
    this.heardAt = -Infinity;
    $("circuits").onclick = () => this.toggle();
    $("relay").onchange = () => this.open($("relay").value.trim());
    $("circuit-back").onclick = () => {
      if (this.trail.length < 2) return;
      this.trail.pop();
      $("relay").value = this.trail.at(-1);
    };
  }

  async toggle() {
    const opening = $("circuit").hidden;
    $("circuit").hidden = !opening;
    $("stage").classList.toggle("split", opening);
    $("circuits").setAttribute("aria-pressed", opening);
    if (opening && !this.labels) {
      $("circuit-words").textContent = "Drawing the circuits…";
      this.labels = (await get("api/relays", [], FIRST_TIME_MS)).relays;
      this.drawn = new Set(Object.values(this.labels));
      $("relays").replaceChildren(...[...this.drawn].map((value) => html("option", { value })));
      $("circuit-words").textContent = "Click a device, or name a relay.";
    }
    this.follow(this.picked);
  }

  follow(device) {
    this.picked = device;
    if (RELAY_OF[device?.kind] && this.labels) this.open(`${device.id}.${RELAY_OF[device.kind]}`);
  }

  // By its name on the drawing, or its equation's.
  open(name) {
    const relay = this.drawn?.has(name) ? name : own(this.labels, name);
    $("relay").setAttribute("aria-invalid", !relay);
    if (!relay) return;
    if (relay !== this.trail.at(-1)) this.trail = [...this.trail.slice(-50), relay];
    $("relay").value = relay;
  }

  async refresh() {
    const relay = this.trail.at(-1);
    if (!relay || $("circuit").hidden) return;
    const askedAt = performance.now();
    const answer = await get("api/circuit", { relay });
    if (relay !== this.shown?.relay) {
      $("circuit-drawing").replaceChildren(new DOMParser().parseFromString(answer.svg, "image/svg+xml").documentElement);
      for (const contact of $("circuit-drawing").querySelectorAll(".front, .back")) {
        if (!this.drawn.has(contact.dataset.relay)) continue;
        contact.setAttribute("tabindex", 0);
        contact.onclick = () => this.open(contact.dataset.relay);
        contact.onkeydown = (event) => event.key === "Enter" && contact.onclick();
      }
    }
    [this.shown, this.heardAt] = [answer, askedAt];
  }

  // What is not known to be so now is drawn with no blades at all.
  render(isPresent) {
    if (!this.shown) return;
    const up = isPresent && performance.now() - this.heardAt < STALE_AFTER_MS ? this.shown.up : null;
    const state = up ? (own(up, this.shown.relay) ? "Up" : "Down") : "NOT LIVE";
    $("circuit-words").textContent = `${state}. Up when ${this.shown.meaning}.`;
    for (const symbol of $("circuit-drawing").querySelectorAll(".front, .back, .coil, .timer")) {
      const isUp = own(up, symbol.dataset.relay);
      symbol.dataset.up = isUp ?? "unknown";
      symbol.dataset.live = isUp === undefined ? "unknown" : isUp !== symbol.classList.contains("back");
    }
  }
}
