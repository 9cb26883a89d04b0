// What an example changed in the scenario, and a warning if an indoor law outlives its office.

import { byId, setText } from "../shared/dom.js";
import { FIELDS } from "../shared/spec.js";
import { differing, isUsed, NETWORK_VIEW, valueOf } from "../shared/state.js";
import { OWN_LAYOUT } from "../shared/study_state.js";
import { choiceWords, listed, titleOf } from "../shared/wording.js";
import { length } from "../sites/words.js";
import { placeholder } from "./form.js";

/** A list that is wider than this is hardly one floor of one building. */
const WIDEST_FLOOR_M = 1000;

function valueWords(name, scenario) {
  const value = valueOf(scenario, name);
  if (value === null) return placeholder(name, scenario);
  return [choiceWords(value), FIELDS.get(name).unit].filter(Boolean).join("\u00a0");
}

/** Say how an example's scenario, `after`, differs from the one that it replaced. */
export function showExampleChanges(before, after) {
  const changeWords = (name) =>
    `${titleOf(name)} from ${valueWords(name, before)} to ${valueWords(name, after)}`;
  const changes = differing(before, after)
    .filter((name) => isUsed(name, after))
    .map(changeWords);
  setText("example-changes", changes.length ? `The example changed ${listed(changes)}.` : "");
}

export const clearExampleChanges = () => setText("example-changes", "");

/** `list` is the one that was loaded last, or null. */
export function showIndoorWarning({ view, layout, scenario }, list) {
  const law = `${valueOf(scenario, "propagation")}`;
  const sizeM = list ? Math.max(list.layout.widthM, list.layout.heightM) : 0;
  const usesList = view !== NETWORK_VIEW || layout === OWN_LAYOUT;
  const words =
    usesList && law.startsWith("indoor") && sizeM > WIDEST_FLOOR_M
      ? `These sites span ${length(sizeM)}, but are computed as one indoor floor, because ` +
        `${titleOf("propagation")} is “${choiceWords(law)}”. For a town, choose “urban micro”, ` +
        "and check the other settings."
      : "";
  for (const id of ["sites-warning", "study-warning"]) {
    // A screen reader would repeat an alert that is written again at each edit.
    if (byId(id).textContent !== words) setText(id, words);
  }
}
