// The upgrades that were chosen: in words, as a chart and as a list.

import { element } from "../shared/dom.js";
import { formWords } from "../shared/wording.js";
import { counted, ownNameOf } from "../sites/words.js";
import { withTitles } from "./form.js";
import { drawScores } from "./score_chart.js";
import { intervalWords, scoreWords } from "./words.js";

function stepRow({ site_id, site_name, score_ratio }, index) {
  const name = ownNameOf({ id: site_id, name: site_name });
  return element(
    "tr",
    {},
    element("td", {}, element("span", { className: "upgrades-number" }, index + 1)),
    element(
      "th",
      { scope: "row" },
      element("bdi", {}, site_id),
      ...(name ? [" ", element("bdi", { className: "hint" }, name)] : []),
    ),
    element("td", { title: intervalWords(score_ratio) }, scoreWords(score_ratio)),
  );
}

/** `downloads` stands under the list. */
export function createResult(downloads) {
  const summary = element("p", { className: "upgrades-summary", ariaLive: "polite" });
  const chart = element("div", { className: "upgrades-chart" });
  const rows = element("tbody");
  const count = element("th", { scope: "col", colSpan: 2 });
  const heads = [count, element("th", { scope: "col" }, "Score so far")];
  const list = element(
    "div",
    { className: "upgrades-list", tabIndex: 0, role: "group", ariaLabel: "Sites to upgrade" },
    element("table", {}, element("thead", {}, element("tr", {}, ...heads)), rows),
  );
  const chosen = element(
    "div",
    { className: "upgrades-chosen" },
    chart,
    element("div", {}, list, downloads),
  );
  const notes = element("ul", { className: "notes", ariaLabel: "Notes on the upgrades" });
  const noteCount = element("summary");
  const folded = element("details", {}, noteCount, notes);
  const node = element("div", { className: "upgrades-result", hidden: true });
  node.append(element("div", {}, summary, folded), chosen);
  let steps = [];
  new ResizeObserver(() => drawScores(chart, steps)).observe(chart);

  function show(answer) {
    steps = answer.steps;
    node.hidden = false;
    chosen.hidden = !steps.length;
    summary.textContent = answer.summary;
    count.textContent = `${counted(steps.length, "site")}, best first`;
    rows.replaceChildren(...steps.map(stepRow));
    const note = ({ message }) => element("li", {}, withTitles(formWords(message)));
    notes.replaceChildren(...answer.notes.map(note));
    noteCount.textContent = counted(answer.notes.length, "note");
    folded.hidden = !answer.notes.length;
    drawScores(chart, steps);
  }

  return { node, show };
}
