// The distribution of users' rates, with a curve for each scheme.

import { byId } from "../shared/dom.js";
import { CURVE_COLOURS, draw, line } from "../shared/drawing.js";
import { capitalised } from "../shared/numbers.js";
import { DIRECTIONS } from "../shared/study_state.js";
import { onThemeChange, themed } from "../shared/theme.js";

const WORST_PERCENT = 5;
const LONGEST_NAME = 16;

let schemes = [];
let direction = DIRECTIONS[0];

/** The theme's name for a scheme's colour. Once the colours run out, they come again in dots. */
export const curveStyle = (index) => ({
  name: `curve-${index % CURVE_COLOURS}`,
  isDashed: index >= CURVE_COLOURS,
});

function curve(scheme, index) {
  const rates = scheme[`${direction}_percentiles_mbps`];
  const { name, isDashed } = curveStyle(index);
  const style = { color: themed(name), dash: isDashed ? "dot" : "solid" };
  const label = scheme.name.replace(new RegExp(`^(\\w{${LONGEST_NAME}})\\w+`), "$1…");
  const hovertemplate = "%{y}% of users get under %{x:.3~r} Mbit/s";
  return line(rates, [...rates.keys()], label, style, { hovertemplate });
}

function redraw() {
  if (!schemes.length || byId("network").hidden) return;
  const guide = { color: themed("guide"), width: 1, dash: "dot" };
  const worst = { xref: "paper", x0: 0, x1: 1, y0: WORST_PERCENT, y1: WORST_PERCENT };
  const figure = {
    traces: schemes.map(curve),
    xTitle: `${capitalised(direction)} rate (Mbit/s)`,
    yTitle: "Users who get less (%)",
    shapes: [{ type: "line", line: guide, ...worst }],
  };
  draw(figure, byId("distribution"));
}

export function showDistribution(results) {
  schemes = results;
  redraw();
}

export function showDirection(chosen) {
  direction = chosen;
  for (const name of DIRECTIONS) byId(`show-${name}`).ariaPressed = name === direction;
  redraw();
}

export function buildDistribution(onDirection) {
  for (const name of DIRECTIONS) byId(`show-${name}`).onclick = () => onDirection(name);
  onThemeChange(redraw);
}
