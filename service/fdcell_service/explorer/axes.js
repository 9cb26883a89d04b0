// The axis to sweep for a field, when the user has not given its ends.

import { FIELDS } from "./spec.js";
import { valueOf } from "./state.js";

const POINTS = 61;
const MAX_WHOLE_POINTS = 33;
const RECEIVERS = [
  ["bs_rx_antennas", "bs_cancel_si", "bs_cancel_nearest"],
  ["downlink_rx_antennas", "downlink_cancel_inter_node", "downlink_cancel_nearest"],
];

const isLogarithmic = (name) => /_m$|_km2$|k_factor/.test(name);

/** `count` whole numbers, evenly spread from `start` to `stop`. */
export function wholeSteps(start, stop, count) {
  const at = (i) => Math.round(start + ((stop - start) * i) / Math.max(count - 1, 1));
  return Array.from({ length: count }, (_, i) => at(i));
}

/** A range around the scenario's value, in which the nulls fit the antennas. */
export function defaultRange(name, scenario) {
  const { min, max, type, unit } = FIELDS.get(name);
  const given = valueOf(scenario, name);
  const value = typeof given === "number" ? given : (min + max) / 2;
  let [low, high] = [min + 0.1, max];
  if (type === "integer") [low, high] = [min, Math.max(16, 2 * value)];
  else if (unit === "m") [low, high] = [value / 10, value * 10];
  else if (isLogarithmic(name)) [low, high] = [(value || 100) / 100, (value || 100) * 30];
  else if (unit) [low, high] = [value - 40, value + 40];
  for (const receiver of RECEIVERS) {
    const [antennas, own, nearest] = receiver.map((field) => valueOf(scenario, field));
    if (name === receiver[0]) low = own + nearest + 1;
    if (name === receiver[2]) high = antennas - own - 1;
  }
  return [Math.max(low, min), Math.min(high, max)].map((end) => Number(Number(end).toPrecision(6)));
}

export function axisFor({ x: field, from, to, scenario }) {
  const { type, choices } = FIELDS.get(field);
  if (choices) return { field, values: choices };
  const [start, stop] = defaultRange(field, scenario).map((end, i) => Number([from, to][i] || end));
  if (type !== "integer") {
    const scale = isLogarithmic(field) && Math.min(start, stop) > 0 ? "log" : "linear";
    return { field, start, stop, count: POINTS, scale };
  }
  const count = Math.min(Math.ceil(Math.abs(stop - start)) + 1, MAX_WHOLE_POINTS) || 1;
  return { field, values: wholeSteps(start, stop, count) };
}
