// A verdict as every view shows it: the mark that it has on the map, and its words.

import { icon, verdictMark } from "../map/marks.js";
import { element } from "../shared/dom.js";
import { VERDICT_LABELS } from "../shared/spec.js";

export const markedVerdict = (verdict, text = VERDICT_LABELS[verdict] ?? "Baseline") => [
  icon(verdictMark(verdict)),
  text,
];

export function verdictLabel(verdict, text) {
  const label = element("strong", {}, ...markedVerdict(verdict, text));
  label.dataset.verdict = verdict;
  return label;
}
