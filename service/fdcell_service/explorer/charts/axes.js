// The axis to sweep for a field, when the user has not given its ends.

import { FIELDS } from "../shared/spec.js";
import { leastOf, valueOf } from "../shared/state.js";

const POINTS = 61;
const MAX_WHOLE_POINTS = 33;
/** A field whose range has ends further apart than this ratio is drawn on a log scale. */
const MAX_LINEAR_RATIO = 100;
/** How far a default view reaches. Wider shows more of a curve's ends, and less of its bend. */
const DB_EITHER_SIDE = 40;
const LOG_RATIO = 10;
const LEAST_WHOLE_END = 16;
/** The same for a log field that may be 0, such as density, with a centre to use in place of 0. */
const ZEROABLE = { centre: 100, ratioBelow: 100, ratioAbove: 30 };

function aroundZeroable(value) {
  const centre = value || ZEROABLE.centre;
  return [centre / ZEROABLE.ratioBelow, centre * ZEROABLE.ratioAbove];
}

function isLogarithmic(name) {
  const { min, max } = FIELDS.get(name);
  return /_m$|_km2$|_[gm]hz$|k_factor/.test(name) && max > MAX_LINEAR_RATIO * min;
}

/** `count` whole numbers, evenly spread from `start` to `stop`. */
export function wholeSteps(start, stop, count) {
  const at = (i) => Math.round(start + ((stop - start) * i) / Math.max(count - 1, 1));
  return Array.from({ length: count }, (_, i) => at(i));
}

/** A view around the scenario's value, within the spec's range. */
export function defaultRange(name, scenario) {
  const { max, isMaxExcluded, type, unit } = FIELDS.get(name);
  const min = leastOf(name, scenario);
  const given = valueOf(scenario, name);
  const value = typeof given === "number" ? given : (min + max) / 2;
  let [low, high] = [unit ? min : min + 0.1, isMaxExcluded ? max - 0.1 : max];
  if (type === "integer") [low, high] = [min, Math.max(LEAST_WHOLE_END, 2 * value)];
  else if (isLogarithmic(name) && given === null) [low, high] = [min, max];
  else if (isLogarithmic(name) && min > 0) [low, high] = [value / LOG_RATIO, value * LOG_RATIO];
  else if (isLogarithmic(name)) [low, high] = aroundZeroable(value);
  else if (unit?.startsWith("dB")) [low, high] = [value - DB_EITHER_SIDE, value + DB_EITHER_SIDE];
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
