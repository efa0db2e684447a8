// Polls the monitor and shows what it says. Anything that is not fresh is shown as stale.

import { renderAlarms } from "./alarms.js";
import { button, get, may, post, send, serverTime, session } from "./api.js";
import { ByHand } from "./by_hand.js";
import { Circuit } from "./circuit.js";
import { Diagram } from "./diagram.js";
import { $, clockTime, html, show } from "./dom.js";
import { Inspector } from "./inspector.js";
import { Plots } from "./plots.js";
import { renderProof } from "./proof.js";
import { Telegrams } from "./telegrams.js";
import { Timeline } from "./timeline.js";
import { Units } from "./units.js";

const POLL_MS = 200;
const STALE_AFTER_MS = 1500;
const SLOW_MS = 60_000;
const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));

function banner(view, words, ...more) {
  document.body.dataset.view = view;
  $("banner").hidden = !words;
  show($("banner"), words, () => [words, ...more]);
}

async function meet() {
  for (;;) {
    try {
      return await Promise.all([get("api/station", [], SLOW_MS), get("api/diagram", [], SLOW_MS)]);
    } catch (error) {
      $("login").hidden = error.status !== 401;
      banner("stale", error.status === 401 ? "Log in to see this station" : "NO DATA: the monitor does not answer");
      await sleep(1000);
    }
  }
}

const [station, drawing] = await meet();
session.user = station.user;
session.word = station.panel_word;
session.roles = station.roles;
document.title = `${station.station} · Kubun`;
$("station").textContent = station.station;
$("user").append(station.user ? `${station.user.name} (${station.user.role})` : html("span", { class: "quiet" }, "Viewing only"));
$("login").hidden = Boolean(station.user);
$("local").parentElement.hidden = !station.local_panel;
$("logout").hidden = !station.user;
$("logout").onclick = () => post("logout").then(() => location.reload());
for (const each of document.querySelectorAll("[data-needs]")) each.disabled = !may(each.dataset.needs);

let state = null;
let heardAt = -Infinity;
const byHand = new ByHand(station);
const telegrams = new Telegrams(station);
const inspector = new Inspector(station, byHand, render);
const timeline = new Timeline(render);
const units = new Units(station);
const circuit = new Circuit();
const plots = new Plots(station);
const diagram = new Diagram(drawing, station.segments, (device) => {
  inspector.pick(device);
  plots.follow(inspector.picked);
  circuit.follow(inspector.picked);
});
window.addEventListener("keydown", (event) => event.key === "Escape" && inspector.pick(null));

function render() {
  const unreachable = performance.now() - heardAt > STALE_AFTER_MS;
  session.frozen = unreachable || timeline.at !== null;
  document.body.classList.toggle("unreachable", unreachable);
  renderProof(unreachable ? null : state.proof);
  timeline.render();
  circuit.render(!session.frozen);
  byHand.paint(diagram, !session.frozen);
  diagram.mark(inspector.picked, inspector.choosing ? inspector.candidates : []);
  if (unreachable) {
    diagram.paint();
    banner("stale", state ? `STALE: no word from the monitor since ${clockTime(state.time)}` : "NO DATA YET");
    return;
  }
  $("clock").textContent = clockTime(state.time);
  inspector.render(state);
  units.render(state);
  renderAlarms(state.alarms);
  if (timeline.at !== null) {
    const known = timeline.past?.states.monitor?.vote === "live";
    diagram.paint(known ? timeline.past.states : {});
    const when = new Date((timeline.past?.time ?? timeline.at) * 1000).toLocaleString("sv-SE");
    banner("replay", `REPLAY of ${when}${known || !timeline.past ? "" : ": no vote was recorded then"}. Commands are off.`);
    return;
  }
  diagram.paint(state.states);
  const unheard = Object.keys(state.states.field_controller).filter((name) => state.states.field_controller[name] === "down");
  if (state.stale) {
    banner("stale", "STALE: no two channels are seen to agree");
  } else if (state.held) {
    const acknowledge = button("Acknowledge", "acknowledge", () => send({ command: "acknowledge", target: "restart" }));
    banner("held", "HELD after a restart: signals stay at stop and points stay locked", acknowledge);
  } else {
    banner("live", unheard.length ? `PARTLY STALE: no word from ${unheard.join(", ")}` : "");
  }
}

async function every(ms, work) {
  for (;;) {
    // A failure shows as staleness, which `render` works out from the time alone.
    await work().catch(() => {});
    await sleep(ms);
  }
}

every(POLL_MS, async () => {
  const askedAt = performance.now();
  const fresh = await get("api/state");
  if (fresh.configuration !== station.configuration) return location.reload();
  [state, heardAt] = [fresh, askedAt];
  session.offset = state.time - Date.now() / 1000;
  plots.offer(state.states);
  render();
});
every(POLL_MS, () => inspector.refresh());
every(POLL_MS, () => circuit.refresh());
every(POLL_MS, () => byHand.refresh());
every(2 * POLL_MS, () => telegrams.refresh());
every(POLL_MS / 2, () => timeline.refresh());
every(1000, () => plots.refresh(timeline.past?.time ?? serverTime()));
setInterval(render, POLL_MS);
document.addEventListener("visibilitychange", render);
