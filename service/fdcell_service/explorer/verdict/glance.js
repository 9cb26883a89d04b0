// The gist of the answer, which stays above the form on a narrow screen.

import { byId, element } from "../shared/dom.js";
import { rate, rateUnit, times } from "../shared/numbers.js";
import { VERDICTS } from "../shared/spec.js";
import { verdictLabel } from "./label.js";

function gist(answer, lead = "") {
  const { name, suffix } = rateUnit(answer.scenario);
  const [up, down] = ["uplink", "downlink"].map((hop) => rate(answer[`${hop}_rate_${suffix}`]));
  const gain = answer.rate_gain === null ? "" : `, gain ${times(answer.rate_gain)}`;
  return [
    element("span", {}, lead, verdictLabel(answer.verdict), gain),
    element("span", {}, `Up ${up}, down ${down} ${name}`),
  ];
}

export function showCellGlance(answer) {
  byId("cell-glance").replaceChildren(...gist(answer));
}

export function showPinnedGlance(answer) {
  byId("pinned-glance").replaceChildren(...(answer ? gist(answer, "Pinned: ").slice(0, 1) : []));
}

export function showSitesGlance(rows) {
  const parts = VERDICTS.toReversed().flatMap((verdict) => {
    const count = rows.filter((row) => row.verdict === verdict).length;
    const words = `: ${count.toLocaleString("en")}`;
    return count ? [element("span", {}, verdictLabel(verdict), words)] : [];
  });
  byId("sites-glance").replaceChildren(...parts);
}

// A phone's keyboard can push the top of the page out of sight, and what sticks there with it.
visualViewport.addEventListener("scroll", ({ target: { scale, offsetTop } }) =>
  byId("glance").style.setProperty("--hidden-above", `${scale > 1 ? 0 : offsetTop}px`),
);
