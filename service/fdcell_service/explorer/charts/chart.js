// The chart: asking for it, drawing it, and the buttons under it.

import { asCurl, call, COSTLY_CODES, latestOnly, onProblem } from "../shared/api.js";
import { axisFor } from "./axes.js";
import { byId, setText, showNotes } from "../shared/dom.js";
import { draw, saveCsv, saveImage } from "../shared/drawing.js";
import { LawChart } from "./law_chart.js";
import { withCompanions } from "../shared/metrics.js";
import { resumeSimulation, simulate, stopSimulation } from "./simulate.js";
import { FIGURES } from "../shared/spec.js";
import { SweepChart } from "./sweep_chart.js";
import { onThemeChange } from "../shared/theme.js";
import { inFormWords, otherProblemWords } from "../shared/wording.js";

const CHART_BUTTONS = ["simulate", "save-svg", "save-png", "save-csv"];
const UNSHADED = {
  code: "unshaded",
  message: "The chart is not shaded, because a verdict at every point would take too long.",
};

const nextChartRound = latestOnly();
let chart = null;

function chartRequests(state) {
  const { scenario, figure, metric } = state;
  if (figure)
    return FIGURES.get(figure).map(({ path, body }) => ({ path, body: { ...body, scenario } }));
  const body = { scenario, axes: [axisFor(state)], metrics: withCompanions(metric) };
  return [{ path: "v1/sweeps", body: { ...body, skip_invalid: true, verdicts: true } }];
}

/** Verdicts can cost far more than the curve, which is then drawn without them. */
async function askCurves({ path, body }, signal) {
  try {
    return await call(path, { body, signal });
  } catch (error) {
    if (!body.verdicts || !COSTLY_CODES.includes(error.code)) throw error;
  }
  const answer = await call(path, { body: { ...body, verdicts: false }, signal });
  return { ...answer, notes: [UNSHADED, ...answer.notes] };
}

/** The pinned scenario goes over the same axis, as one curve. Null if it is not to be drawn. */
function pinnedRequest(state) {
  if (!state.pinned || state.figure) return null;
  const [{ path, body }] = chartRequests(state);
  return { path, body: { ...body, scenario: state.pinned, metrics: [state.metric] } };
}

/** Its rows, and a note if they cannot be drawn. That does not keep the other curve from showing. */
async function askPinned(request, signal) {
  if (!request) return { rows: [], notes: [] };
  const undrawn = (why) => ({
    rows: [],
    notes: [{ code: "pinned", message: `The pinned scenario is not drawn. ${why}` }],
  });
  const drawn = ({ rows }) =>
    rows.some((row) => row[request.body.metrics[0]] !== null)
      ? { rows, notes: [] }
      : undrawn("It has no value of this metric.");
  return askCurves(request, signal).then(
    drawn,
    onProblem((problem) => undrawn(otherProblemWords(problem))),
  );
}

export function invalidateChart() {
  stopSimulation();
  byId("chart").classList.add("stale");
  byId("curl").hidden = true;
  for (const id of CHART_BUTTONS) byId(id).disabled = true;
  return nextChartRound();
}

async function showChart(state, signal) {
  const requests = chartRequests(state);
  const [pinned, ...answers] = await Promise.all([
    askPinned(pinnedRequest(state), signal),
    ...requests.map((request) => askCurves(request, signal)),
  ]);
  signal.throwIfAborted();
  const Chart = answers[0].rows ? SweepChart : LawChart;
  chart = new Chart(
    requests.map(({ body }) => body),
    answers,
    pinned.rows.length ? { scenario: state.pinned, rows: pinned.rows } : null,
  );
  await draw(chart.figure());
  signal.throwIfAborted();
  const nothing = `There is nothing to draw${pinned.rows.length ? " but the pinned scenario" : ""}`;
  setText("chart-error", chart.isEmpty ? `${nothing}: this has no value here.` : "");
  showNotes("chart-notes", inFormWords([pinned, ...answers].flatMap((answer) => answer.notes)));
  byId("chart").classList.remove("stale");
  for (const id of CHART_BUTTONS) byId(id).disabled = false;
  byId("simulate").disabled = chart.isEmpty || !chart.canSimulate;
  if (!chart.canSimulate) setText("status", "This page does not simulate this metric.");
  resumeSimulation(chart);
}

function showChartProblem(problem) {
  const waiting = "The chart will return once the form is mended.";
  setText("chart-error", problem.isInForm ? waiting : otherProblemWords(problem));
}

export function updateChart(state, signal) {
  showChart(state, signal).catch(onProblem(showChartProblem));
}

async function copyCurl(state) {
  const command = [...chartRequests(state), pinnedRequest(state)]
    .filter(Boolean)
    .map(asCurl)
    .join("\n");
  Object.assign(byId("curl"), { textContent: command, hidden: false });
  try {
    await navigator.clipboard.writeText(command);
    setText("status", "Copied.");
  } catch {
    getSelection().selectAllChildren(byId("curl")); // browsers offer no clipboard over plain HTTP
  }
}

export function buildChart(state) {
  const filename = () =>
    state.figure ? `figure-${state.figure}` : `${state.metric}-by-${state.x}`;
  byId("simulate").onclick = () => simulate(chart);
  byId("cancel").onclick = () =>
    stopSimulation("Cancelled. Any points shown are the estimates so far.");
  byId("save-svg").onclick = () => saveImage("svg", filename());
  byId("save-png").onclick = () => saveImage("png", filename());
  byId("save-csv").onclick = () => saveCsv(chart.rows, filename());
  byId("copy-curl").onclick = () => copyCurl(state);
  onThemeChange(() => chart && draw(chart.figure()));
}
