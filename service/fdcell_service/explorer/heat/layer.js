// What the menus have chosen from a study: a value for each pixel, a scale, and words for a place.

import { capitalised, rate } from "../shared/numbers.js";
import { changeScale, changeWords, rateScale, ratioOf } from "./scales.js";

const DIRECTIONS = ["uplink", "downlink"];

const ratesAt = (place, direction) => place[`${direction}_mean_mbps`];

/** The schemes' names. One that is shared ends with its place from 1, as in the API's sentences. */
export const schemeLabels = (schemes) =>
  schemes.map(({ name }, index) =>
    schemes.filter((other) => other.name === name).length > 1
      ? `${name} (scheme ${index + 1})`
      : name,
  );

/** All schemes share one scale of rates in each direction, so that their maps can be compared. */
export function layerOf({ map: { pixels }, schemes }, { scheme, direction, isChange }) {
  const rates = pixels.map((pixel) => ratesAt(pixel, direction));
  const values = rates.map((each) => (isChange ? ratioOf(each[scheme], each[0]) : each[scheme]));
  const scale = isChange ? changeScale(values) : rateScale(rates.flat());
  return {
    scale,
    shares: values.map((value) => (value === null ? null : scale.shareOf(value))),
    title: isChange
      ? `${capitalised(direction)} change from ${schemes[0].name}`
      : `Mean ${direction} rate (Mbit/s)`,
  };
}

/** For each direction: its name, a scheme's rate at a pixel or a site, and the change. */
export const rateRows = (place, scheme) =>
  DIRECTIONS.map((direction) => {
    const rates = ratesAt(place, direction);
    const ratio = scheme ? ratioOf(rates[scheme], rates[0]) : null;
    return [
      capitalised(direction),
      rates[scheme] === null ? "No users drawn" : `${rate(rates[scheme])}\u00a0Mbit/s`,
      ratio === null ? "" : ratio === Infinity ? "from none" : changeWords(ratio),
    ];
  });
