// A pinned scenario's verdict beside the current one, and the fields in which the two differ.

import { call, latestOnly, onProblem } from "../shared/api.js";
import { byId, element, setHidden, setText } from "../shared/dom.js";
import { placeholder } from "../form/form.js";
import { showPinnedGlance } from "./glance.js";
import { verdictLabel } from "./label.js";
import { rate, rateUnit } from "../shared/numbers.js";
import { FIELDS } from "../shared/spec.js";
import { differing, isUsed, valueOf } from "../shared/state.js";
import { attenuationWords, gainWords } from "./verdict_words.js";
import { choiceWords, otherProblemWords } from "../shared/wording.js";

/** Both are per Hz if either has no bandwidth. */
const rateWords = (hop) => (answer) => {
  const perHz = Object.values(answers).find((one) => one?.scenario.bandwidth_mhz === null);
  const { name, suffix } = rateUnit((perHz ?? answer).scenario);
  return `${rate(answer[`${hop}_rate_${suffix}`])} ${name}`;
};

const ANSWER_ROWS = {
  Verdict: ({ verdict }) => verdictLabel(verdict),
  "Uplink rate": rateWords("uplink"),
  "Downlink rate": rateWords("downlink"),
  "Rate gain": (answer) => gainWords(answer)[0],
  "Attenuation needed": (answer) => attenuationWords(answer)[0],
};

const nextRound = latestOnly();
const answers = { pinned: null, now: null };
let asked = null;

function fillTable(id, title, rows) {
  const head = (text) => element("th", { scope: "col" }, text);
  const line = ([label, ...cells]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, label),
      ...cells.map((cell) => element("td", {}, cell)),
    );
  byId(id).replaceChildren(
    element("thead", {}, element("tr", {}, ...[title, "Pinned", "Now"].map(head))),
    element("tbody", {}, ...rows.map(line)),
  );
}

function showAnswers() {
  const row = ([label, words]) => [
    label,
    ...[answers.pinned, answers.now].map((answer) => (answer ? words(answer) : "–")),
  ];
  fillTable("compared", "Full duplex", Object.entries(ANSWER_ROWS).map(row));
  showPinnedGlance(answers.pinned);
}

function valueWords(name, scenario) {
  if (!isUsed(name, scenario)) return "not used";
  const value = valueOf(scenario, name);
  if (value === null) return placeholder(name, scenario);
  return typeof value === "number" ? `${value}` : choiceWords(value);
}

function showDifferences(pinned, scenario) {
  const rows = differing(pinned, scenario).map((name) => [
    FIELDS.get(name).label,
    valueWords(name, pinned),
    valueWords(name, scenario),
  ]);
  fillTable("differences", "What differs", rows.length ? rows : [["Nothing yet: edit the form"]]);
}

/** A failed request is made again at the next change. */
function askPinned(pinned) {
  const signal = nextRound();
  [asked, answers.pinned] = [pinned, null];
  setText("pinned-error", "");
  showAnswers();
  if (!pinned) return;
  const showAnswer = (answer) => {
    answers.pinned = answer;
    showAnswers();
  };
  const showProblem = (problem) => {
    asked = undefined;
    setText("pinned-error", `The pinned scenario has no verdict. ${otherProblemWords(problem)}`);
  };
  call("v1/verdict", { body: { scenario: pinned }, signal })
    .then(showAnswer)
    .catch(onProblem(showProblem));
}

export function compareWith(answer) {
  answers.now = answer;
  showAnswers();
}

export function showComparison({ pinned, scenario }) {
  setHidden("comparison", !pinned, "pin");
  setText("pin", pinned ? "Pin this instead" : "Pin to compare");
  if (pinned) showDifferences(pinned, scenario);
  if (pinned !== asked) askPinned(pinned);
}
