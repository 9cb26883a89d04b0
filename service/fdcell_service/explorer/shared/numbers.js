// Numbers as the page prints them. None is rounded to a 0 or a 100% that it is not.

const SMALLEST = 0.001;
const LARGEST_GAIN = 1000;
/** More digits than the page ever prints, and fewer than rounding error disturbs. */
const COMPARED_DIGITS = 9;

/** A value as it is compared with others, so that rounding error does not break a tie. */
export const comparable = (value) =>
  typeof value === "number" ? Number(value.toPrecision(COMPARED_DIGITS)) : value;

const digits = (value) =>
  value.toLocaleString("en", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });

export function percent(probability) {
  if (probability > 1 - SMALLEST) return "over 99.9%";
  return probability < SMALLEST ? "under 0.1%" : `${(100 * probability).toFixed(1)}%`;
}

export function times(gain) {
  if (gain > LARGEST_GAIN) return `over ${digits(LARGEST_GAIN)}×`;
  return gain < 0.01 ? "under 0.01×" : `${gain.toFixed(2)}×`;
}

export function rate(value) {
  if (value < SMALLEST) return `<\u00a0${SMALLEST}`;
  return value < 0.1 ? value.toFixed(3) : digits(value);
}

/** The unit of a scenario's rates: its name, the API's suffix for it, and 1 bit/s/Hz in it. */
export const rateUnit = ({ bandwidth_mhz }) =>
  bandwidth_mhz
    ? { name: "Mbit/s", suffix: "mbps", scale: bandwidth_mhz }
    : { name: "bit/s/Hz", suffix: "bps_per_hz", scale: 1 };

export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
