// Simulations of some of a sweep chart's points, whose estimates go into the chart's rows.

import { wholeSteps } from "./axes.js";
import { simulatedAs } from "../shared/metrics.js";

const SIMULATED_POINTS = 11;
/** A smaller success or rate is left out: scaled up to a gain, its interval would fill the chart. */
const MIN_TO_SCALE = 0.02;

/** At each point, the chart's metric over what is simulated; null where that cannot be used. */
async function multiples(metric, body, sweep) {
  const { exact, combine } = simulatedAs(metric);
  const target = metric.replace(/^min_/, "");
  const { rows } = await sweep({ ...body, metrics: [target, ...exact] });
  return rows.map((row) => {
    const basis = combine(...exact.map((name) => row[name]));
    return basis < MIN_TO_SCALE || row[target] === null ? null : row[target] / basis;
  });
}

/** One simulation for each of the chart's requests, with functions that take in its estimates. */
export function planSimulations({ metric, requests, curves, x }, halfWidth, sweep) {
  const { rates, estimates, exact, combine } = simulatedAs(metric);
  const { length } = curves[0].rows;
  const picked = wholeSteps(0, length - 1, Math.min(SIMULATED_POINTS, length));
  const values = picked.map((position) => curves[0].rows[position][x]);
  const plan = async ({ scenario, axes: allAxes }, request) => {
    const axes = [...allAxes.slice(0, -1), { field: allAxes.at(-1).field, values }];
    const rows = curves
      .filter((curve) => curve.request === request)
      .flatMap((curve) => picked.map((position) => curve.rows[position]));
    const scales = exact ? await multiples(metric, { scenario, axes }, sweep) : rows.map(() => 1);
    const takeEstimates = (points) => {
      for (const point of points) {
        if (scales[point.index] === null || !estimates.every((name) => point[name])) continue;
        const scaled = (part) =>
          scales[point.index] * combine(...estimates.map((name) => point[name][part]));
        Object.assign(rows[point.index], {
          simulated: scaled("estimate"),
          simulated_ci_low: scaled("ci_low"),
          simulated_ci_high: scaled("ci_high"),
        });
      }
    };
    const takeResult = ({ points }) =>
      takeEstimates(points.map((point, index) => ({ ...point, index })));
    return { body: { scenario, axes, half_width: halfWidth, rates }, takeEstimates, takeResult };
  };
  return Promise.all(requests.map(plan));
}
