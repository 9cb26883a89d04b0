// The receivers that the API ranks fastest, and the button that adopts them.

import { call, onProblem } from "../shared/api.js";
import { byId, element, setHidden } from "../shared/dom.js";
import { rate, rateUnit } from "../shared/numbers.js";
import { otherProblemWords } from "../shared/wording.js";

function nullWords(nullsOwn, ownName, nearest, kind) {
  const others = nearest === 1 ? `the nearest ${kind}` : `the ${nearest} nearest ${kind}s`;
  const nulls = [nullsOwn && ownName, nearest && others].filter(Boolean);
  return nulls.length ? `null ${nulls.join(" and ")}` : "combine all antennas";
}

const uplinkWords = ({ bs_cancel_si, bs_cancel_nearest, bs_cancel_target }) =>
  nullWords(
    bs_cancel_si,
    "self-interference",
    bs_cancel_nearest,
    bs_cancel_target === "bs" ? "base station" : "interfering uplink user",
  );

const downlinkWords = ({ downlink_cancel_inter_node, downlink_cancel_nearest }) =>
  nullWords(
    downlink_cancel_inter_node,
    "the cell's uplink user",
    downlink_cancel_nearest,
    "interfering base station",
  );

function advice(hop, [best, ...others], words, unit) {
  const text = others.length
    ? `${words(best.settings)} (${rate(best.rate_bps_per_hz * unit.scale)}\u00a0${unit.name}).`
    : "one antenna, so no choice.";
  return element("p", {}, element("strong", {}, `${hop}: `), text);
}

function showReceivers({ uplink, downlink, scenario }, useSettings) {
  const unit = rateUnit(scenario);
  byId("receivers").replaceChildren(
    advice("Uplink", uplink, uplinkWords, unit),
    advice("Downlink", downlink, downlinkWords, unit),
  );
  const settings = { ...uplink[0].settings, ...downlink[0].settings };
  if (!settings.bs_cancel_nearest) delete settings.bs_cancel_target;
  byId("use-receiver").hidden = Object.entries(settings).every(([k, v]) => scenario[k] === v);
  byId("use-receiver").onclick = () => useSettings(settings);
  byId("receivers").classList.remove("stale");
}

/** The verdict reports a fault in the form. Any other is this ranking's own, such as its cost. */
function showProblem(problem) {
  if (problem.isInForm) return;
  byId("receivers").replaceChildren(element("p", {}, `Not ranked. ${otherProblemWords(problem)}`));
  byId("receivers").classList.remove("stale");
}

export function invalidateReceivers() {
  byId("receivers").classList.add("stale");
  setHidden("use-receiver", true, "receivers");
}

export function updateReceivers(scenario, signal, useSettings) {
  call("v1/receivers", { body: { scenario, rank_by: "rate" }, signal })
    .then((answer) => showReceivers(answer, useSettings))
    .catch(onProblem(showProblem));
}
