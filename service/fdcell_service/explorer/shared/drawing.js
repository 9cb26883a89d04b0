// Plotly, and saving what it drew.

import { byId, saveBlob } from "./dom.js";
import { themed } from "./theme.js";
import { ticksFor } from "../charts/ticks.js";

export const CURVE_COLOURS = 6;
const TICK_GAP_PX = 70;
/** However narrow the chart, it has room for this many ticks, so that a range gets a few. */
const MIN_TICK_ROOM = 6;

const plotlyLoaded = new Promise((resolve) => byId("plotly").addEventListener("load", resolve));

/** Plotly is megabytes, so the page starts without it, and only what draws waits for it. */
export const withPlotly = (act) => (window.Plotly ? act() : plotlyLoaded.then(act));

export const colour = (index) => themed(`curve-${index % CURVE_COLOURS}`);

export function line(x, y, name, style, extra = {}) {
  return { type: "scatter", mode: "lines", x, y, name, line: { width: 2.2, ...style }, ...extra };
}

/** An x axis is labelled at its `xChoices`, pairs of value and text, or else at round numbers. */
function xTicks({ traces, xType, xIsWhole, xChoices }, target) {
  const most = Math.max(MIN_TICK_ROOM, Math.floor(target.clientWidth / TICK_GAP_PX));
  const values = traces.flatMap((trace) => trace.x);
  const kind = { isLog: xType === "log", isWhole: xIsWhole };
  const ticks = xChoices ?? ticksFor(values, most, kind).map((value) => [value, `${value}`]);
  return { tickvals: ticks.map(([value]) => value), ticktext: ticks.map(([, text]) => text) };
}

/** A long title on two lines, so that it fits beside the plot. */
const wrapped = (title) => title.replace(/^(?=.{37})(.{18,}?) /, "$1<br>");

export function draw(figure, target = byId("chart")) {
  const { traces, xTitle, yTitle, xType = "linear", shapes = [], fromZero = true } = figure;
  const axis = {
    gridcolor: themed("grid"),
    linecolor: themed("edge"),
    showline: true,
    zeroline: false,
    automargin: true,
  };
  const layout = {
    font: { family: "system-ui, sans-serif", size: 13, color: themed("ink") },
    paper_bgcolor: themed("card"),
    plot_bgcolor: themed("card"),
    margin: { l: 56, r: 12, t: 10, b: 48 },
    xaxis: {
      ...axis,
      title: { text: xTitle },
      type: xType,
      exponentformat: "none",
      hoverformat: ".6~g",
      ...xTicks(figure, target),
    },
    yaxis: {
      ...axis,
      title: { text: wrapped(yTitle) },
      rangemode: fromZero ? "tozero" : "normal",
      exponentformat: "power",
      hoverformat: ".4~g",
    },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    showlegend: true,
    hovermode: "closest",
    dragmode: false,
    shapes,
  };
  const options = { displayModeBar: false, responsive: true };
  return withPlotly(() => Plotly.react(target, traces, layout, options));
}

export function saveImage(format, filename) {
  const scale = format === "png" ? 2 : 1;
  return Plotly.downloadImage(byId("chart"), { format, filename, width: 900, height: 520, scale });
}

/** Rows hold only numbers, booleans and the API's own words, so nothing needs quoting. */
export function saveCsv(rows, filename) {
  const columns = [...new Set(rows.flatMap(Object.keys))];
  const lines = [columns, ...rows.map((row) => columns.map((name) => row[name] ?? ""))];
  const blob = new Blob(
    lines.map((cells) => `${cells.join(",")}\r\n`),
    { type: "text/csv" },
  );
  saveBlob(blob, `${filename}.csv`);
}
