// Sites, places, lengths and metrics as the page prints them.

import { percent, rate, times } from "../shared/numbers.js";
import { METRICS, SOURCE_LABELS } from "../shared/spec.js";
import { isOnEarth } from "../map/surface.js";

export const NO_VALUE = "No figure";

export const whole = (count) => count.toLocaleString("en");
export const counted = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A site with no id goes by its place in the list. */
export const nameOf = (site, index) => (site.id?.trim() ? site.id : `No. ${index + 1}`);

/** A site's own name, unless it has none or that only repeats its id. */
export const ownNameOf = ({ id, name }) => (name?.trim() && name !== id ? name : "");

/** Its id, and beside that any name of its own. */
export const fullNameOf = (site, index) =>
  [nameOf(site, index), ownNameOf(site)].filter(Boolean).join(" · ");

export const limitWords = (source) => SOURCE_LABELS[source] ?? "Nothing";

export function length(metres) {
  const [value, unit] = metres < 999.5 ? [metres, "m"] : [metres / 1000, "km"];
  return `${value.toLocaleString("en", { maximumSignificantDigits: 3 })}\u00a0${unit}`;
}

const degrees = (value, decimals, sides) =>
  `${Math.abs(value).toFixed(decimals)}°\u00a0${sides[value < 0 ? 1 : 0]}`;
const latitudeWords = (value, decimals) => degrees(value, decimals, "NS");
const longitudeWords = (value, decimals) =>
  degrees(value > 180 ? value - 360 : value, decimals, "EW");

export function placeWords(place, decimals = 5) {
  if (isOnEarth(place)) {
    return `${latitudeWords(place.latitude, decimals)}, ${longitudeWords(place.longitude, decimals)}`;
  }
  return `x = ${Number(place.x_m.toFixed(2))}\u00a0m, y = ${Number(place.y_m.toFixed(2))}\u00a0m`;
}

/** Past this size a flat box says little, so the bounds are given in its place. */
const LARGEST_BOX_M = 500e3;

export function whereWords({ centre, widthM, heightM }, bounds) {
  const sizeM = Math.max(widthM, heightM);
  const box = `${length(Number(widthM.toFixed(1)))} by ${length(Number(heightM.toFixed(1)))}`;
  if (!isOnEarth(centre)) {
    return sizeM ? `On a floor plan, over ${box}.` : `On a floor plan, at ${placeWords(centre)}.`;
  }
  if (sizeM < 1) return `At ${placeWords(centre)}.`;
  if (!bounds || sizeM < LARGEST_BOX_M) return `Around ${placeWords(centre, 3)}, over ${box}.`;
  const { south, west, north, east } = bounds;
  return (
    `From ${latitudeWords(south, 1)} to ${latitudeWords(north, 1)}, and from ` +
    `${longitudeWords(west, 1)} eastward to ${longitudeWords(east, 1)}.`
  );
}

/** Without its unit, unless that is a sign. */
export function metricWords(metric, value) {
  if (value === null) return NO_VALUE;
  const words = { probability: percent, ratio: times, dB: (db) => db.toFixed(1) };
  return (words[METRICS.get(metric).unit] ?? rate)(value);
}

export function metricTitle(metric) {
  const { description, unit } = METRICS.get(metric);
  return ["probability", "ratio"].includes(unit) ? description : `${description} (${unit})`;
}
