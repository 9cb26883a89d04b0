// The score against the number of sites upgraded, with its 95% intervals.

import { ticksFor } from "../charts/ticks.js";
import { counted } from "../sites/words.js";
import { intervalWords, riseWords, scoreWords } from "./words.js";

const MARGIN_PX = { left: 56, right: 12, top: 24, bottom: 36 };
const TICK_GAP_PX = { x: 40, y: 26 };
const FEWEST_TICKS = 3;
/** Points that are closer than this are left to the line and its band. */
const LEAST_POINT_GAP_PX = 7;
/** The axis spans at least this rise, so that a trifle does not look like a gain. */
const LEAST_SPAN = 0.01;
const NO_UPGRADE = { estimate: 1, ci_low: 1, ci_high: 1 };

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const text = (x, y, anchor, words) => shape("text", { x, y, "text-anchor": anchor }, words);

function axes({ xOf, yOf, count, low, high }) {
  const [left, right, bottom] = [xOf(0), xOf(count), yOf(low)];
  const most = (px, gapPx) => Math.max(FEWEST_TICKS, Math.floor(px / gapPx));
  const rises = ticksFor([low - 1, high - 1], most(bottom - yOf(high), TICK_GAP_PX.y), {});
  const counts = ticksFor([0, count], most(right - left, TICK_GAP_PX.x), { isWhole: true });
  const decimals = [0, 1].find((n) => rises.every((r) => +r.toFixed(n + 2) === r)) ?? 2;
  return [
    ...rises.flatMap((rise) => {
      const y = yOf(1 + rise);
      return [
        shape("path", { class: rise ? "grid" : "zero", d: `M${left} ${y}H${right}` }),
        text(left - 7, y + 4, "end", riseWords(rise, rise ? decimals : 0)),
      ];
    }),
    ...counts.map((sites) => text(xOf(sites), bottom + 16, "middle", sites)),
    text((left + right) / 2, bottom + 32, "middle", "Sites upgraded"),
    text(0, 12, "start", "Rise in score, with 95% intervals"),
  ];
}

function point(score, sites, { xOf, yOf }) {
  const x = xOf(sites);
  return shape(
    "g",
    { class: "point" },
    shape("title", {}, `${counted(sites, "site")}: ${scoreWords(score)}. ${intervalWords(score)}`),
    shape("path", { d: `M${x} ${yOf(score.ci_low)}V${yOf(score.ci_high)}` }),
    shape("circle", { cx: x, cy: yOf(score.estimate), r: 3.5 }),
  );
}

/** It takes the size of `container`, and its colours from the style sheet. */
export function drawScores(container, steps) {
  const { clientWidth, clientHeight } = container;
  if (!steps.length || !clientWidth) return container.replaceChildren();
  const scores = [NO_UPGRADE, ...steps.map((step) => step.score_ratio)];
  const low = Math.min(...scores.map((score) => score.ci_low));
  const high = Math.max(low + LEAST_SPAN, ...scores.map((score) => score.ci_high));
  const { left, right, top, bottom } = MARGIN_PX;
  const stepPx = (clientWidth - left - right) / steps.length;
  const plot = {
    count: steps.length,
    low,
    high,
    xOf: (sites) => left + sites * stepPx,
    yOf: (ratio) => top + ((high - ratio) / (high - low)) * (clientHeight - top - bottom),
  };
  const along = (key) => scores.map((score, sites) => `${plot.xOf(sites)},${plot.yOf(score[key])}`);
  const label = `The score is ${scoreWords(scores.at(-1))} with ${counted(steps.length, "site")}`;
  container.replaceChildren(
    shape(
      "svg",
      { role: "img", "aria-label": label },
      ...axes(plot),
      shape("polygon", { points: [...along("ci_low"), ...along("ci_high").reverse()].join(" ") }),
      shape("polyline", { points: along("estimate").join(" ") }),
      ...(stepPx < LEAST_POINT_GAP_PX
        ? []
        : steps.map(({ score_ratio }, index) => point(score_ratio, index + 1, plot))),
    ),
  );
}
