// The API's verdict: does full duplex pay, and what would it take?

import { call, latestOnly, onProblem } from "../shared/api.js";
import { compareWith } from "./comparison.js";
import { byId, setText, showNotes } from "../shared/dom.js";
import { problemWords, showFieldErrors } from "../form/form.js";
import { showCellGlance } from "./glance.js";
import { showHops } from "./hop_bars.js";
import { invalidateReceivers, updateReceivers } from "./receivers.js";
import { markedVerdict } from "./label.js";
import { inPlannersTerms } from "../shared/terms.js";
import { attenuationWords, gainWords } from "./verdict_words.js";
import { inFormWords } from "../shared/wording.js";

/** These notes are about fields that the card does not show. */
const UNSHOWN_NOTES = ["no_bandwidth", "sinr_infinite"];

const nextRound = latestOnly();

function showTile(id, [figure, detail]) {
  setText(id, figure);
  setText(`${id}-detail`, detail);
}

function markStale(stale) {
  for (const part of document.querySelectorAll(".from-verdict")) {
    part.classList.toggle("stale", stale);
  }
}

function showVerdict(answer) {
  byId("headline").dataset.verdict = answer.verdict;
  byId("headline").replaceChildren(...markedVerdict(answer.verdict));
  setText("summary", inPlannersTerms(answer.summary));
  showHops(answer);
  showCellGlance(answer);
  compareWith(answer);
  showTile("gain", gainWords(answer));
  showTile("attenuation", attenuationWords(answer));
  showNotes(
    "verdict-notes",
    inFormWords(answer.notes.filter(({ code }) => !UNSHOWN_NOTES.includes(code))),
  );
  showFieldErrors([]);
  setText("verdict-error", "");
  markStale(false);
}

function showProblem(problem) {
  const showsOlder = "verdict" in byId("headline").dataset;
  if (!showsOlder) setText("headline", "No verdict yet");
  setText("verdict-error", problemWords(problem, showsOlder));
}

/** Drop the answers under way, and grey out those on show. */
export function invalidateVerdict() {
  markStale(true);
  invalidateReceivers();
  return nextRound();
}

export function updateVerdict(scenario, useSettings) {
  const signal = invalidateVerdict();
  call("v1/verdict", { body: { scenario }, signal })
    .then(showVerdict)
    .catch(onProblem(showProblem));
  updateReceivers(scenario, signal, useSettings);
}
