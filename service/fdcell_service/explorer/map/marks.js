// The marks on the map. Each class of site has its own shape, so that none rests on hue alone.

import { element } from "../shared/dom.js";
import { comparable } from "../shared/numbers.js";
import { METRICS, VERDICT_LABELS, VERDICTS } from "../shared/spec.js";
import { themed } from "../shared/theme.js";
import { NO_VALUE } from "../sites/words.js";

const SVG = "http://www.w3.org/2000/svg";
/** SVG paths, about 1 in radius. */
const SHAPES = {
  circle: "M1 0A1 1 0 0 0-1 0A1 1 0 0 0 1 0Z",
  diamond: "M0-1.3 1.3 0 0 1.3-1.3 0Z",
  down: "M-1.25-.85H1.25L0 1.3Z",
  up: "M-1.25 .85H1.25L0-1.3Z",
  square: "M-.9-.9H.9V.9H-.9Z",
  cross: "M0-.5.7-1.2 1.2-.7.5 0 1.2.7.7 1.2 0 .5-.7 1.2-1.2.7-.5 0-1.2-.7-.7-1.2Z",
  dash: "M-1.1-.4H1.1V.4H-1.1Z",
};
const EDGE_WIDTH = 0.12;
const VERDICT_SHAPES = {
  link_unusable: "cross",
  does_not_pay: "down",
  trade_off: "diamond",
  pays: "circle",
  baseline: "square",
};
/** From a metric's lowest class to its highest, as are the colours `--level-N`. */
const LEVEL_SHAPES = ["cross", "down", "square", "diamond", "up", "circle"];
/** The share of sites at each end that may not stretch a metric's classes. */
const OUTLYING = 0.02;

/** Classes span at least this part of the top value, and this range, so trifles share a colour. */
const FINEST_PART = 100;
const LEAST_RANGE = 0.001;
/** Takes a chance of 100% into the class below it. */
const JUST_UNDER = 1e-9;

export const WAITING_MARK = { shape: "circle", colour: "edge" };

export const verdictMark = (verdict) => ({
  label: VERDICT_LABELS[verdict],
  shape: VERDICT_SHAPES[verdict],
  colour: `verdict-${verdict}`,
});

/** Round numbers that cut the values into at most as many classes as there are shapes. */
function breaksFor(values) {
  const sorted = Float64Array.from(values).sort();
  const skip = Math.floor(OUTLYING * sorted.length);
  const [low, high] = [sorted[skip], sorted.at(-1 - skip)];
  const range = Math.max(high - low, Math.abs(high) / FINEST_PART, LEAST_RANGE);
  const decade = 10 ** Math.floor(Math.log10(range / LEVEL_SHAPES.length));
  for (const step of [1, 2, 2.5, 5, 10, 20].map((factor) => factor * decade)) {
    const [below, above] = [Math.floor(low / step), Math.ceil(high / step)];
    // Values that are all alike get the middle class of three, so that none looks best or worst.
    const [first, length] = above - below > 1 ? [below + 1, above - below - 1] : [below, 2];
    if (length < LEVEL_SHAPES.length) {
      return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(10)));
    }
  }
}

/** No class begins at a chance of 100%, or ends at a rate of 0. */
function breaksWithin(values, unit) {
  if (unit === "dB") return breaksFor(values);
  const most = unit === "probability" ? 1 : Infinity;
  const inside = values.map((value) => Math.min(value, most - JUST_UNDER));
  return breaksFor(inside).filter((limit) => limit > 0 && limit < most);
}

function levelLabel(low, high, unit) {
  const words = (value) =>
    value.toLocaleString("en", {
      maximumSignificantDigits: 8,
      style: unit === "probability" ? "percent" : "decimal",
    }) + (unit === "ratio" ? "×" : "");
  if (low === undefined) return `Under ${words(high)}`;
  return high === undefined ? `${words(low)} or more` : `${words(low)} to ${words(high)}`;
}

function levelsOf(values, unit) {
  const known = values.filter((value) => value !== null);
  const breaks = known.length ? breaksWithin(known, unit) : [];
  const levels = known.length ? [undefined, ...breaks] : [];
  const marks = levels.map((low, i) => {
    const level = Math.round((i * (LEVEL_SHAPES.length - 1)) / breaks.length);
    const label = levelLabel(low, breaks[i], unit);
    return { label, shape: LEVEL_SHAPES[level], colour: `level-${level}` };
  });
  const none = { label: NO_VALUE, shape: "dash", colour: "guide" };
  const classOf = (value) =>
    value === null ? marks.length : breaks.filter((limit) => value >= limit).length;
  return [known.length < values.length ? [...marks, none] : marks, values.map(classOf)];
}

/**
 * The marks for "verdict" or a metric, worst first, each with the indices of its `sites` in the
 * list's order. A value on the limit between two classes belongs to the upper one.
 */
export function classify(rows, shown) {
  const values = rows.map((row) => comparable(row[shown]));
  const [marks, classes] =
    shown === "verdict"
      ? [VERDICTS.map(verdictMark), values.map((verdict) => VERDICTS.indexOf(verdict))]
      : levelsOf(values, METRICS.get(shown).unit);
  const groups = marks.map((mark) => ({ ...mark, sites: [] }));
  classes.forEach((group, index) => groups[group].sites.push(index));
  return groups;
}

/** A mark to show beside text. It takes its colours from the style sheet, so it follows the theme. */
export function icon({ shape, colour }) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
  svg.classList.add("mark");
  svg.ariaHidden = true;
  svg.setAttribute("viewBox", "-1.5 -1.5 3 3");
  path.setAttribute("d", SHAPES[shape]);
  path.style = `fill: var(--${colour}); stroke: var(--mark-edge); stroke-width: ${EDGE_WIDTH}`;
  svg.append(path);
  return svg;
}

/** A mark on a canvas of its own, to stamp on the map. */
export function stamp({ shape, colour }, radiusPx) {
  const side = Math.ceil((2.6 * radiusPx + 2) * devicePixelRatio);
  const canvas = element("canvas", { width: side, height: side });
  const context = canvas.getContext("2d");
  const scale = radiusPx * devicePixelRatio;
  context.setTransform(scale, 0, 0, scale, side / 2, side / 2);
  const path = new Path2D(SHAPES[shape]);
  Object.assign(context, {
    fillStyle: themed(colour),
    strokeStyle: themed("mark-edge"),
    lineWidth: EDGE_WIDTH,
  });
  context.fill(path);
  context.stroke(path);
  return canvas;
}
