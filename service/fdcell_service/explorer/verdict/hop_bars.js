// Each hop's mean rate as bars: in both modes, then with each of its limits silent.

import { byId, element } from "../shared/dom.js";
import { capitalised, percent, rate, rateUnit } from "../shared/numbers.js";
import { SOURCE_LABELS } from "../shared/spec.js";

const HOPS = ["uplink", "downlink"];
/** The least rate that fills a bar, so that a dead network's bars look empty. */
const MIN_SCALE_BPS_PER_HZ = 0.1;

function barsOf(answer, hop, suffix) {
  const fullDuplex = answer[`${hop}_rate_${suffix}`];
  const halfDuplex = answer[`half_duplex_${hop}_rate_${suffix}`];
  return {
    modes: [
      { kind: "full", label: "Full duplex", value: fullDuplex },
      { kind: "half", label: "Half duplex", value: halfDuplex },
    ],
    limits: answer[`${hop}_limits`].map((limit) => ({
      kind: "limit",
      label: SOURCE_LABELS[limit.source],
      value: limit[`rate_without_${suffix}`],
      base: fullDuplex,
    })),
  };
}

function row({ kind, label, value, base = 0 }, scale) {
  const bar = (className, length) =>
    element("span", { className, style: `width: ${(100 * length) / scale}%` });
  return element(
    "tr",
    { className: kind },
    element("th", { scope: "row" }, label),
    element(
      "td",
      { className: "track" },
      element("div", {}, bar("value", value), bar("base", base)),
    ),
    element("td", { className: "rate" }, rate(value)),
  );
}

function table(hop, { modes, limits }, unit, scale) {
  const heading = limits.length
    ? "Limits: the full-duplex rate without…"
    : "No interference and no noise";
  return element(
    "table",
    {},
    element(
      "caption",
      {},
      element("strong", {}, capitalised(hop)),
      element("span", {}, `mean rate, ${unit.name}`),
    ),
    element("colgroup", {}, element("col"), element("col"), element("col")),
    element("tbody", {}, ...modes.map((bar) => row(bar, scale))),
    element(
      "tbody",
      {},
      element("tr", {}, element("th", { scope: "rowgroup", colSpan: 3 }, heading)),
      ...limits.map((bar) => row(bar, scale)),
    ),
  );
}

const successWords = (answer, hop) =>
  `Chance of an SINR above ${answer.scenario.threshold_db} dB: ` +
  `${percent(answer[`${hop}_success`])} in full duplex, ` +
  `${percent(answer[`half_duplex_${hop}_success`])} in half.`;

/** Both hops share one scale. */
export function showHops(answer) {
  const unit = rateUnit(answer.scenario);
  const bars = HOPS.map((hop) => barsOf(answer, hop, unit.suffix));
  const values = bars.flatMap(({ modes, limits }) => [...modes, ...limits].map((bar) => bar.value));
  const scale = Math.max(...values, MIN_SCALE_BPS_PER_HZ * unit.scale);
  HOPS.forEach((hop, index) =>
    byId(hop).replaceChildren(
      table(hop, bars[index], unit, scale),
      element("p", {}, successWords(answer, hop)),
    ),
  );
}
