// Round values to label an x axis with. Plotly's own crowd a log axis, and halve an antenna.

const LINEAR_STEPS = [1, 2, 2.5, 5, 10, 20];
/** Where in each decade a log axis may have ticks, densest first. */
const LOG_PLACES = [[1, 2, 5], [1, 3], [1]];
/** A log axis whose ends are closer than this ratio has too few of those, and gets even steps. */
const MIN_LOG_RATIO = 10;
/** Even steps bunch up at the high end of a log axis. */
const MOST_EVEN_ON_LOG = 7;

const tidy = (value) => Number(value.toPrecision(14));

function multiples(step, low, high) {
  const [first, last] = [Math.ceil(tidy(low / step)), Math.floor(tidy(high / step))];
  return Array.from({ length: last - first + 1 }, (_, i) => tidy((first + i) * step));
}

function evenTicks(low, high, most, isWhole) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  return LINEAR_STEPS.map((factor) => factor * (isWhole ? Math.max(decade, 1) : decade))
    .filter((step) => !isWhole || Number.isInteger(step))
    .map((step) => multiples(step, low, high))
    .find((ticks) => ticks.length <= most);
}

function logTicks(low, high, most) {
  const powers = multiples(1, Math.floor(Math.log10(low)), Math.ceil(Math.log10(high)));
  const choices = LOG_PLACES.map((places) =>
    powers
      .flatMap((power) => places.map((place) => Number(`${place}e${power}`)))
      .filter((value) => value >= tidy(low) && value <= tidy(high)),
  );
  return (
    choices.find((ticks) => ticks.length <= most) ??
    evenTicks(Math.log10(low), Math.log10(high), most, true).map((power) => Number(`1e${power}`))
  );
}

/** At most `most` ticks within the range of `values`. */
export function ticksFor(values, most, { isLog, isWhole }) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (tidy(low) === tidy(high)) return [tidy(low)];
  if (isLog && high >= MIN_LOG_RATIO * low) return logTicks(low, high, most);
  return evenTicks(low, high, isLog ? Math.min(most, MOST_EVEN_ON_LOG) : most, isWhole);
}
