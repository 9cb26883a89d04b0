// One site's rates and limits.

import { byId, element } from "../shared/dom.js";
import { rateUnit } from "../shared/numbers.js";
import { FIELDS, VERDICT_LABELS } from "../shared/spec.js";
import { icon, verdictMark } from "../map/marks.js";
import { length, limitWords, metricWords, nameOf, ownNameOf, placeWords } from "./words.js";

const HOPS = ["uplink", "downlink"];

export const verdictCell = ({ verdict }) => [icon(verdictMark(verdict)), VERDICT_LABELS[verdict]];

/** A site's name, as a button that goes to it. */
export const siteButton = (site, index, goTo) =>
  element(
    "button",
    { type: "button", className: "link", dir: "auto", onclick: () => goTo(index) },
    nameOf(site, index),
  );

/** A site's own name, to follow its id; or nothing. */
export const nameBeside = (site) =>
  ownNameOf(site) ? [" ", element("bdi", { className: "site-name" }, ownNameOf(site))] : [];

function hopTable(row, scenario) {
  const unit = rateUnit(scenario);
  const heads = (...texts) =>
    element("tr", {}, ...texts.map((text) => element("th", { scope: "col" }, text)));
  const line = (label, mode, quantity) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, label),
      ...HOPS.map((hop) => `${mode}${hop}_${quantity}`).map((metric) =>
        element("td", {}, metricWords(metric, row[metric])),
      ),
    );
  const modes = (title, quantity) =>
    element(
      "tbody",
      {},
      heads(title, "Uplink", "Downlink"),
      line("Full duplex", "", quantity),
      line("Half duplex", "half_duplex_", quantity),
    );
  return element(
    "table",
    {},
    modes(unit.name, `rate_${unit.suffix}`),
    modes(`SINR > ${scenario.threshold_db} dB`, "success"),
  );
}

function facts(site, row, rows, goTo) {
  const nearest = row.nearest_index;
  const own = [...FIELDS].filter(([name]) => typeof site[name] === "number");
  return [
    ["Uplink limited most by", limitWords(row.uplink_limit)],
    ["Downlink limited most by", limitWords(row.downlink_limit)],
    ...(nearest === null
      ? []
      : [
          [
            "Nearest site",
            siteButton(rows[nearest], nearest, goTo),
            ...nameBeside(rows[nearest]),
            `, ${length(row.nearest_distance_m)} away`,
          ],
        ]),
    ...own.map(([name, { title, unit }]) => [`${title}, its own`, `${site[name]} ${unit}`]),
  ].flatMap(([term, ...value]) => [element("dt", {}, term), element("dd", {}, ...value)]);
}

/** Before there is an `answer`, a site has only its name and place. */
export function showDetail(sites, index, answer, goTo) {
  const panel = byId("site-detail");
  const hadFocus = panel.contains(document.activeElement);
  if (index === null) {
    const hint = "Pick a site on the map or in the table for its rates and limits.";
    return panel.replaceChildren(element("p", { className: "hint" }, hint));
  }
  const [site, row] = [sites[index], answer?.rows[index]];
  panel.replaceChildren(
    element("h3", {}, element("bdi", {}, nameOf(site, index)), ...nameBeside(site)),
    element("p", { className: "hint" }, placeWords(site)),
  );
  if (row) {
    const gain =
      row.rate_gain === null ? "" : `, rate gain ${metricWords("rate_gain", row.rate_gain)}`;
    panel.append(
      element("p", { className: "site-verdict" }, ...verdictCell(row), gain),
      hopTable(row, answer.scenario),
      element("dl", {}, ...facts(site, row, answer.rows, goTo)),
    );
  }
  if (hadFocus) panel.focus({ preventScroll: true });
}
