// The heat map's colour scales. `shareOf` places a value along one, from 0 to 1.

import { ticksFor } from "../charts/ticks.js";

const RATE_COLOURS = ["level-0", "level-1", "level-2", "level-3", "level-4", "level-5"];
const CHANGE_COLOURS = ["much-worse", "worse", "same", "better", "much-better"].map(
  (name) => `change-${name}`,
);
const MOST_TICKS = 6;
/** The share of pixels that may lie beyond a scale's end, so that a few do not flatten the rest. */
const OUTLYING = 0.02;
/** A scale of rates spans at least this share of its top, so that noise does not fill it. */
const LEAST_SPAN = 0.3;
/** The labelled ratios of each scale of change, from the narrowest. Its ends are reciprocals. */
const CHANGE_TICKS = [
  [0.8, 0.9, 1, 1.1, 1.25],
  [0.5, 0.7, 1, 1.4, 2],
  [0.25, 0.5, 1, 2, 4],
  [0.1, 0.3, 1, 3, 10],
];

const clamped = (share) => Math.max(0, Math.min(share, 1));

/** The lowest and the highest of these values, but for outliers. */
function rangeOf(values) {
  const sorted = Float64Array.from(values).sort();
  const skip = Math.floor(OUTLYING * sorted.length);
  return [sorted[skip] ?? 0, sorted.at(-1 - skip) ?? 0];
}

/** A rate over the baseline's. Nothing in place of nothing is no change. */
export function ratioOf(rate, baseline) {
  if (rate === null || baseline === null) return null;
  return rate === baseline ? 1 : rate / baseline;
}

export function changeWords(ratio) {
  const percent = Math.round(100 * (ratio - 1));
  if (!percent) return "0%";
  return `${percent < 0 ? "−" : "+"}${Math.abs(percent).toLocaleString("en")}%`;
}

/** Over the range of these rates, in Mbit/s. */
export function rateScale(rates) {
  const [lowest, highest] = rangeOf(rates.filter((rate) => rate !== null));
  const top = highest || 1;
  const bottom = Math.min(lowest, (1 - LEAST_SPAN) * top);
  const ticks = ticksFor([bottom, top], MOST_TICKS, {});
  return {
    colours: RATE_COLOURS,
    shareOf: (rate) => clamped((rate - bottom) / (top - bottom)),
    ticks: ticks.map((rate) => [rate, rate.toLocaleString("en", { maximumSignificantDigits: 6 })]),
  };
}

/** No change is in the middle, and a halving is as far from it as a doubling. */
export function changeScale(ratios) {
  const sizes = ratios.filter((ratio) => ratio !== null).map((ratio) => Math.max(ratio, 1 / ratio));
  const [, largest] = rangeOf(sizes);
  const ticks = CHANGE_TICKS.find((each) => each.at(-1) >= largest) ?? CHANGE_TICKS.at(-1);
  return {
    colours: CHANGE_COLOURS,
    shareOf: (ratio) => clamped((1 + Math.log(ratio) / Math.log(ticks.at(-1))) / 2),
    ticks: ticks.map((ratio) => [ratio, changeWords(ratio)]),
  };
}
