// Bands behind a curve, in the colour of the API's verdict at each of its points.

import { VERDICT_LABELS } from "../shared/spec.js";
import { themed } from "../shared/theme.js";

/** In hex. More would tell the bands apart better, and hide the curves and the grid. */
const OPACITY = "38";

/** Where each point's band starts, and then where the last ends. Neighbours meet half way. */
function edgesOf(xs, xType) {
  if (xType === "category") return [...xs.keys(), xs.length].map((place) => place - 0.5);
  const middle = (one, other) => (xType === "log" ? Math.sqrt(one * other) : (one + other) / 2);
  return [xs[0], ...xs.slice(1).map((x, i) => middle(xs[i], x)), xs.at(-1)];
}

/** Plotly shapes, with one legend entry for each verdict. Rows without verdicts give none. */
export function verdictBands(rows, x, xType, legendPrefix) {
  const verdicts = rows.map((row) => row.verdict);
  const edges = edgesOf(
    rows.map((row) => row[x]),
    xType,
  );
  const starts = [...verdicts.keys()].filter((i) => verdicts[i] !== verdicts[i - 1]);
  return starts.map((start, band) => {
    const verdict = verdicts[start];
    return {
      type: "rect",
      layer: "below",
      x0: edges[start],
      x1: edges[starts[band + 1] ?? rows.length],
      yref: "paper",
      y0: 0,
      y1: 1,
      fillcolor: themed(`verdict-${verdict}`) + OPACITY,
      line: { width: 0 },
      name: legendPrefix + VERDICT_LABELS[verdict],
      legendgroup: verdict,
      showlegend: verdicts.indexOf(verdict) === start,
    };
  });
}
