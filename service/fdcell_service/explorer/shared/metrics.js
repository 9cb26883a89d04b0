// How the API's metrics relate: which are drawn together, and which a simulation can check.

import { METRICS } from "./spec.js";

const SUCCESS = {
  uplink: "uplink_success",
  downlink: "downlink_success",
  end_to_end: "end_to_end_success_at_least",
};
const RATES = ["uplink_rate_bps_per_hz", "downlink_rate_bps_per_hz"];
const RATE_GAINS = { rate_gain: (up, down) => up + down, relay_rate_gain: Math.min };

export const hopOf = (metric) =>
  Object.keys(SUCCESS).find((hop) => metric.startsWith(hop)) ?? "uplink";

export const isHopRate = (metric) => /^(up|down)link_rate_/.test(metric);

export const isThePapers = (metric) => /lower|upper|paper|^min_/.test(metric);

/** The metric, then what is drawn beside it: half duplex for a rate, or else the paper's bounds. */
export function withCompanions(metric) {
  if (isHopRate(metric)) return [metric, `half_duplex_${metric}`];
  const hop = hopOf(metric);
  const bounds = metric === SUCCESS[hop] ? [`${hop}_lower`, `${hop}_upper`] : [`min_${metric}`];
  return [metric, ...bounds.filter((name) => METRICS.has(name))];
}

/**
 * What a simulation estimates for a metric, or null if it estimates nothing. The metric is
 * `combine` of a point's `estimates`. If `exact` names their exact values, it is a multiple of that.
 */
export function simulatedAs(metric) {
  const { unit } = METRICS.get(metric);
  if (metric.startsWith("half_duplex") || unit === "dB") return null;
  if (metric in RATE_GAINS) {
    return { rates: true, estimates: RATES, exact: RATES, combine: RATE_GAINS[metric] };
  }
  const combine = (only) => only;
  if (isHopRate(metric)) return { rates: true, estimates: [metric], combine };
  const hop = hopOf(metric);
  return { estimates: [hop], combine, ...(unit !== "probability" && { exact: [SUCCESS[hop]] }) };
}
