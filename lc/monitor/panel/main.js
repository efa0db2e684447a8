// Follows the monitor and shows what it says. Anything that is not fresh is shown as stale.

import { announce, renderAlarms } from "./alarms.js";
import { button, get, may, post, send, serverTime, session, tell } from "./api.js";
import { ByHand } from "./by_hand.js";
import { Circuit } from "./circuit.js";
import { Diagram } from "./diagram.js";
import { $, clockTime, html, setText, show } from "./dom.js";
import { refreshLog } from "./event_log.js";
import { Inspector } from "./inspector.js";
import { layOut } from "./layout.js";
import { drawLegend } from "./legend.js";
import { tick } from "./marks.js";
import { Overview } from "./overview.js";
import { Plots } from "./plots.js";
import { renderProof } from "./proof.js";
import { Telegrams } from "./telegrams.js";
import { Timeline } from "./timeline.js";
import { countdown } from "./timers.js";
import { Trains } from "./trains.js";
import { Units } from "./units.js";
import { isJapanese, learnMessages, t, translatePage } from "./words.js";

const POLL_MS = 200;
const STALE_AFTER_MS = 1500;
const SLOW_MS = 60_000;
const UNKNOWN = { states: {}, alarms: [], timers: [], units: {}, operating: null };
const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));

function banner(view, words, more = () => [], data = null) {
  if (document.body.dataset.view !== view) document.body.dataset.view = view;
  $("banner").hidden = !words;
  show($("banner"), [words, data], () => [words, more()]);
}

async function meet() {
  for (;;) {
    try {
      if (isJapanese) learnMessages(await get("api/japanese", [], SLOW_MS));
      return await Promise.all([get("api/station", [], SLOW_MS), get("api/diagram", [], SLOW_MS)]);
    } catch (error) {
      $("login").hidden = error.status !== 401;
      banner("stale", error.status === 401 ? t("Log in to see this station") : t("NO DATA: the monitor does not answer"));
      await sleep(1000);
    }
  }
}

translatePage();
layOut();
const [station, picture] = await meet();
Object.assign(session, { user: station.user, word: station.panel_word, roles: station.roles });
document.title = `${station.station} · Kubun`;
$("station").textContent = station.station;
$("user").append(station.user ? `${station.user.name} (${t(station.user.role)})` : html("span", { class: "quiet" }, t("Viewing only")));
$("login").hidden = Boolean(station.user);
$("local").parentElement.hidden = !station.local_panel;
$("logout").hidden = !station.user;
$("logout").onclick = () => post("logout").then(() => location.reload());
$("undetected").hidden = !station.undetected_points.length;
$("undetected").textContent = t("Points with no detection: {points}", { points: station.undetected_points.join(", ") });
for (const each of document.querySelectorAll("[data-needs]")) each.disabled = !may(each.dataset.needs);

const state = { ...UNKNOWN };
let heardAt = -Infinity;
const byHand = new ByHand(station);
const telegrams = new Telegrams(station);
const inspector = new Inspector(station, byHand, render);
const timeline = new Timeline(render);
const units = new Units(station);
const circuit = new Circuit();
const plots = new Plots(station);
const trains = new Trains((id) => pick({ kind: "description", id }));
const overview = new Overview(pick);
const diagram = new Diagram($("diagram"), picture, station, pick);
drawLegend(diagram.root);

function pick(device) {
  inspector.pick(device);
  plots.follow(inspector.picked);
  circuit.follow(inspector.picked);
}

const inView = () => (overview.isOpen && overview.diagram) || diagram;
$("zoom-in").onclick = () => inView().viewport.zoom(1.5);
$("zoom-out").onclick = () => inView().viewport.zoom(1 / 1.5);
$("zoom-fit").onclick = () => inView().viewport.fit();
$("find").onkeydown = (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  overview.open(false);
  const found = diagram.find($("find").value.trim());
  $("find").setAttribute("aria-invalid", !found);
  if (!found) tell("bad", t("✕ No device or train is called {name}", { name: $("find").value.trim() }));
  // Finding a destination must not set a route to it.
  for (const each of found ? [null, found] : []) pick(each);
};
addEventListener("keydown", (event) => event.key === "Escape" && pick(null));

function restartButtons(wait) {
  const closures = Object.keys(station.closures).join(", ");
  const question = [
    t("Commission the station? This declares that no train relies on any route."),
    closures && t("It also opens every closure: {closures}. If anyone is at work there, use Acknowledge instead.", { closures }),
  ];
  const commission = () => confirm(question.join("\n\n").trim()) && send({ command: "commission" });
  return [
    wait && [" ", countdown(wait)],
    button(t("Acknowledge"), "acknowledge", () => send({ command: "acknowledge", target: "restart" })),
    button(t("Commission"), "commission", commission, { class: "danger" }),
  ];
}

function renderBanner(unreachable, past) {
  if (unreachable) {
    banner("stale", state.time ? t("STALE: no word from the monitor since {time}", { time: clockTime(state.time) }) : t("NO DATA YET"));
  } else if (timeline.at !== null) {
    const when = new Date((timeline.past?.time ?? timeline.at) * 1000).toLocaleString("sv-SE");
    const isBlank = timeline.past && past.states === UNKNOWN.states;
    banner("replay", isBlank ? t("REPLAY of {when}: no vote was recorded then. Commands are off.", { when }) : t("REPLAY of {when}. Commands are off.", { when }));
  } else if (state.stale) {
    banner("stale", t("STALE: no two channels are seen to agree"));
  } else if (state.held) {
    const wait = state.timers.find((each) => each.relay === "station.WAITED");
    banner("held", t("HELD after a restart: signals stay at stop and points stay locked"), () => restartButtons(wait), wait);
  } else {
    const unheard = Object.keys(state.states.field_controller).filter((name) => state.states.field_controller[name] === "down");
    banner("live", unheard.length ? t("PARTLY STALE: no word from {units}", { units: unheard.join(", ") }) : "");
  }
}

function render() {
  const unreachable = performance.now() - heardAt > STALE_AFTER_MS;
  const isReplay = timeline.at !== null;
  const then = isReplay ? timeline.past : null;
  const past = { ...UNKNOWN, ...(then?.states.monitor?.vote === "live" && { states: then.states }), alarms: then?.alarms ?? [] };
  const shown = isReplay ? past : state;
  session.frozen = unreachable || isReplay;
  document.body.classList.toggle("unreachable", unreachable);
  for (const each of document.querySelectorAll(".only-live")) each.inert = session.frozen;
  diagram.paint(unreachable ? UNKNOWN.states : shown.states);
  diagram.marks.showTimers(session.frozen || state.held ? UNKNOWN.timers : state.timers);
  diagram.marks.highlight(session.frozen ? null : inspector.cause);
  diagram.mark(inspector.picked, inspector.candidates);
  byHand.paint(diagram, !session.frozen);
  overview.render(state.operating, !session.frozen);
  renderBanner(unreachable, past);
  renderProof(unreachable ? null : state.proof);
  announce(state.alarms, Boolean(state.time) && (unreachable || state.stale));
  timeline.render();
  circuit.render(!session.frozen);
  if (unreachable) return;
  setText($("clock"), clockTime(then?.time ?? state.time));
  inspector.render(shown, !isReplay);
  trains.render(shown, isReplay);
  units.render(then ? { ...past, states: then.states } : shown, state.broker);
  renderAlarms(shown.alarms);
  tick(serverTime());
}

async function every(ms, work) {
  for (;;) {
    // A failure shows as staleness, which `render` works out from the time alone.
    const hasFailed = await work().then(() => false, () => true);
    if (ms || hasFailed) await sleep(ms || POLL_MS);
  }
}

// The answer comes when something has changed, or after a short while if nothing has.
every(0, async () => {
  const askedAt = performance.now();
  const { changes = [], configuration, ...parts } = await get("api/changes", { after: state.mark ?? "" });
  if (configuration !== station.configuration) return location.reload() ?? sleep(SLOW_MS);
  Object.assign(state, parts);
  for (const [kind, id, now] of changes) {
    // Defined, since assigning to a name such as "__proto__" would do something else.
    Object.defineProperty((state.states[kind] ??= {}), id, { value: now, enumerable: true, configurable: true });
    if (diagram.states === state.states) diagram.change(kind, id);
  }
  heardAt = askedAt;
  session.offset = state.time - Date.now() / 1000;
  plots.offer(state.states);
  render();
});
every(5 * POLL_MS, async () => (state.units = (await get("api/units").catch(() => UNKNOWN)).units));
every(POLL_MS, () => inspector.refresh());
every(POLL_MS, () => circuit.refresh());
every(POLL_MS, () => byHand.refresh());
every(POLL_MS, () => overview.refresh());
every(2 * POLL_MS, () => telegrams.refresh());
every(2 * POLL_MS, () => refreshLog(timeline.at === null ? null : (timeline.past?.time ?? timeline.at)));
every(10 * POLL_MS, async () => session.frozen || trains.refreshGraph());
every(POLL_MS / 2, () => timeline.refresh());
every(1000, () => plots.refresh(timeline.past?.time ?? serverTime()));
setInterval(render, POLL_MS);
document.addEventListener("visibilitychange", render);
