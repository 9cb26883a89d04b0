// A chart of sweeps. The last axis runs along x; each combination of the others is a curve.

import { colour, line } from "../shared/drawing.js";
import { hopOf, isHopRate, isThePapers, simulatedAs } from "../shared/metrics.js";
import { FIELDS, METRICS } from "../shared/spec.js";
import { valueOf } from "../shared/state.js";
import { planSimulations } from "./sweep_simulation.js";
import { themed } from "../shared/theme.js";
import { verdictBands } from "./verdict_bands.js";
import { choiceWords } from "../shared/wording.js";

/** A whole-number axis with more points than this is drawn as a plain line. */
const MAX_MARKED_POINTS = 19;

const PINNED_HUE = 1;

const columnOf = (rows, key) =>
  rows.map((row) => (typeof row[key] === "boolean" ? `${row[key]}` : row[key]));

const firstField = (axis) => [axis.field].flat()[0];

function yTitle(metric) {
  const { description, unit } = METRICS.get(metric);
  if (unit === "dB" || /_rate_(bps|mbps)/.test(metric)) {
    return `${description.replace(", per Hz", "")} (${unit})`;
  }
  if (unit.includes("/")) return `Spectral efficiency (${unit})`;
  return description.replace(/, exact.*/, "");
}

function soleCurveName(metric) {
  if (isHopRate(metric)) return "Full duplex";
  return isThePapers(metric) ? "The paper's" : "Exact";
}

function companionName(metric, count) {
  if (isHopRate(metric)) return "Half duplex";
  return count > 1 ? "The paper's bounds" : "The paper's minimum";
}

function curveName(row, axes) {
  const words = axes.map((axis) => {
    const name = firstField(axis);
    const [value, { unit, title }] = [row[name], FIELDS.get(name)];
    if (name.endsWith("antennas")) return `${value}×${value}`;
    if (name.endsWith("nearest")) return `null the nearest${value > 1 ? ` ${value}` : ""}`;
    if (typeof value === "boolean") return value ? title.toLowerCase() : "combine";
    return `${value} ${unit}`;
  });
  return words.join(", ");
}

function verticalLine(x, color) {
  return {
    type: "line",
    x0: x,
    x1: x,
    yref: "paper",
    y0: 0,
    y1: 1,
    line: { color, width: 1, dash: "dot" },
  };
}

const breakEven = () => ({
  type: "line",
  xref: "paper",
  x0: 0,
  x1: 1,
  y0: 1,
  y1: 1,
  line: { color: themed("muted"), width: 1 },
});

export class SweepChart {
  /**
   * `requests` are sweep bodies, whose first metric is the curve and the rest its companions.
   * `pinned` is null, or another `scenario` with its `rows`.
   */
  constructor(requests, answers, pinned) {
    this.pinned = pinned;
    this.requests = requests;
    [this.metric, ...this.companions] = requests[0].metrics;
    this.xAxis = requests[0].axes.at(-1);
    this.x = firstField(this.xAxis);
    // A lone axis may have lost points that the API skipped.
    const isLone = requests[0].axes.length === 1;
    this.length = isLone ? answers[0].rows.length : (this.xAxis.count ?? this.xAxis.values.length);
    this.curves = answers.flatMap(({ rows }, request) =>
      Array.from({ length: rows.length / this.length }, (_, i) => ({
        request,
        rows: rows.slice(i * this.length, (i + 1) * this.length),
        name: curveName(rows[i * this.length], requests[request].axes.slice(0, -1)),
      })),
    );
    // With two axes of curves, the first sets the dash and the second the colour.
    const [dashed] = requests[0].axes.length > 2 ? requests[0].axes : [];
    const hues = [];
    for (const curve of this.curves) {
      const hue = dashed ? curve.name.slice(curve.name.indexOf(",")) : curve.name;
      if (!hues.includes(hue)) hues.push(hue);
      const isFirst = !dashed || curve.rows[0][firstField(dashed)] === dashed.values[0];
      Object.assign(curve, { hue: hues.indexOf(hue), dash: isFirst ? "solid" : "dot" });
    }
    const hasValue = (row) => row[this.metric] !== null;
    this.isEmpty = !answers.some(({ rows }) => rows.some(hasValue));
    this.canSimulate = simulatedAs(this.metric) !== null;
  }

  get rows() {
    const rows = this.curves.flatMap((curve) => curve.rows);
    if (!this.pinned) return rows;
    const named = (scenario) => (row) => ({ scenario, ...row });
    return [...rows.map(named("now")), ...this.pinned.rows.map(named("pinned"))];
  }

  figure() {
    const { unit } = METRICS.get(this.metric);
    const { label, choices, type } = FIELDS.get(this.x);
    const xs = this.rows.map((row) => row[this.x]);
    const guide = (scenario, color) => {
      const here = valueOf(scenario, this.x);
      const isInRange = here !== null && here >= Math.min(...xs) && here <= Math.max(...xs);
      return this.curves.length === 1 && !choices && isInRange ? [verticalLine(here, color)] : [];
    };
    const marked = choices || (type === "integer" && this.length <= MAX_MARKED_POINTS);
    const xType = choices ? "category" : (this.xAxis.scale ?? "linear");
    return {
      traces: [
        ...this.curves.flatMap((curve, index) => this.traces(curve, index, marked)),
        ...(this.pinned ? [this.pinnedTrace(marked)] : []),
      ],
      xTitle: label,
      xType,
      xIsWhole: type === "integer",
      xChoices: choices?.map((value) => [`${value}`, choiceWords(value)]),
      yTitle: yTitle(this.metric),
      shapes: [
        ...verdictBands(this.curves[0].rows, this.x, xType, this.pinned ? "Now: " : ""),
        ...(unit === "ratio" ? [breakEven()] : []),
        ...(this.pinned ? guide(this.pinned.scenario, colour(PINNED_HUE)) : []),
        ...guide(this.requests[0].scenario, this.pinned ? colour(0) : themed("guide")),
      ],
      fromZero:
        unit !== "dB" &&
        !this.rows.every((row) => row[this.metric] > 0.5 && unit === "probability"),
    };
  }

  /** It is dashed, so that it leaves the current curve in sight where the two coincide. */
  pinnedTrace(marked) {
    const [x, y] = [this.x, this.metric].map((key) => columnOf(this.pinned.rows, key));
    const style = { color: colour(PINNED_HUE), dash: "dashdot" };
    return line(x, y, "Pinned", style, marked ? { mode: "lines+markers" } : {});
  }

  traces({ rows, name, hue, dash }, index, marked) {
    const color = colour(hue);
    const column = (key, from = rows) => columnOf(from, key);
    const last = index === this.curves.length - 1;
    const curve = line(
      column(this.x),
      column(this.metric),
      name || (this.pinned ? "Now" : soleCurveName(this.metric)),
      { color, dash },
      marked ? { mode: "lines+markers" } : {},
    );
    const drawn = this.companions.filter((metric) => rows.some((row) => row[metric] !== null));
    const companions = drawn.map((metric, i) =>
      line(
        column(this.x),
        column(metric),
        companionName(this.metric, this.companions.length),
        { color, width: 1.2, dash: "dash" },
        {
          showlegend: last && i === 0,
          legendgroup: "companions",
          ...(i === 1 && { fill: "tonexty", fillcolor: `${color}14` }),
        },
      ),
    );
    const simulated = rows.filter((row) => "simulated" in row);
    const points = {
      type: "scatter",
      mode: "markers",
      name: hopOf(this.metric) === "end_to_end" ? "Simulated jointly, 95%" : "Simulated, 95%",
      showlegend: last,
      legendgroup: "simulated",
      x: column(this.x, simulated),
      y: column("simulated", simulated),
      marker: { color: themed("card"), size: 7, line: { color, width: 1.8 } },
      error_y: {
        array: simulated.map((row) => row.simulated_ci_high - row.simulated),
        arrayminus: simulated.map((row) => row.simulated - row.simulated_ci_low),
        color,
        thickness: 1.2,
        width: 6,
      },
    };
    return [curve, ...companions, ...(simulated.length ? [points] : [])];
  }

  simulations(halfWidth, sweep) {
    return planSimulations(this, halfWidth, sweep);
  }
}
