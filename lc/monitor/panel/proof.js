// Whether the running logic is proved: a badge, which opens to say why.

import { $, html, show } from "./dom.js";

const TONES = { proved: "good", "not proved": "warn", refuted: "bad" };
const SILENT = { state: "unknown", reason: "the monitor does not answer", not_covered: [] };

export function renderProof(heard) {
  const proof = heard ?? SILENT;
  const { state, reason, remedy, time } = proof;
  const gaps = state === "proved" ? proof.not_covered : [];
  const label = state === "unknown" ? "Proof unknown" : `Logic ${state}${gaps.length ? ", with limits" : ""}`;
  $("proof").hidden = false;
  $("proof").className = `badge ${TONES[state] ?? ""}`;
  show($("proof"), label, () => label);
  show($("proof-details"), proof, () => [
    html("h3", { class: TONES[state] ?? "" }, label),
    html("p", {}, `${reason[0].toUpperCase()}${reason.slice(1)}.`),
    gaps.length && [html("p", {}, "Limits:"), html("ul", {}, gaps.map((each) => html("li", {}, each)))],
    remedy && [html("p", {}, state === "refuted" ? "To see how, run:" : "To prove it, run:"), html("code", {}, remedy)],
    time && html("p", { class: "quiet" }, `Recorded ${new Date(time).toLocaleString("sv-SE")} for logic ${proof.logic.slice(0, 8)}.`),
  ]);
}
