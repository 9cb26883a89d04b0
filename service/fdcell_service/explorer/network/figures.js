// One scheme's figures and verdict, as the cells of its row.

import { element } from "../shared/dom.js";
import { rate, times } from "../shared/numbers.js";
import { verdictLabel } from "../verdict/label.js";

const RATES = {
  uplink_mean_mbps: "Uplink mean",
  uplink_p5_mbps: "Uplink worst 5%",
  downlink_mean_mbps: "Downlink mean",
  downlink_p5_mbps: "Downlink worst 5%",
};
const NOTHING = "–";

function cell(name, label, text, extra = []) {
  const value = element("span", { className: "value" }, text);
  const made = element("td", { className: "figure from-study" }, value, ...extra);
  Object.assign(made.dataset, { figure: name, label });
  return made;
}

function estimateCell(name, label, figure, words, extra) {
  const made = cell(name, label, figure ? words(figure.estimate) : NOTHING, extra);
  if (figure) made.title = `95% interval: ${words(figure.ci_low)} to ${words(figure.ci_high)}`;
  return made;
}

/** The need is rounded up, so that the figure shown is enough. */
function attenuationCell(neededDb) {
  const text = typeof neededDb === "number" ? `${Math.ceil(neededDb)}\u00a0dB` : "";
  const made = cell("attenuation_needed_db", "Attenuation needed", text);
  made.classList.toggle("none", !text);
  return made;
}

/** A bar under a rate, on the scale of the largest in its column. */
function bar(name, scheme, all) {
  const most = Math.max(...all.map((each) => each[name].estimate));
  const made = element("span", { className: `rate-bar ${name.split("_")[0]}` });
  made.style.width = `${most > 0 ? (100 * scheme[name].estimate) / most : 0}%`;
  return made;
}

/** `scheme` is null for a row that has no figures yet, and `all` holds every row's. */
export function figureCells(scheme, all) {
  const rates = Object.entries(RATES).map(([name, label]) =>
    estimateCell(name, label, scheme?.[name], rate, scheme ? [bar(name, scheme, all)] : []),
  );
  const verdict = scheme ? verdictLabel(scheme.verdict) : NOTHING;
  return [
    element("td", { className: "verdict from-study" }, verdict),
    ...rates,
    estimateCell("gain", "Gain", scheme?.gain, times),
    attenuationCell(scheme?.attenuation_needed_db),
  ];
}
