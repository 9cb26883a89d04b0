// Monte Carlo jobs for the chart on show, with progress and cancel.

import { call, latestOnly, onProblem } from "../shared/api.js";
import { byId, setText } from "../shared/dom.js";
import { draw } from "../shared/drawing.js";
import { followJob, linkOf, progressWords, submitJob } from "../shared/jobs.js";
import { otherProblemWords } from "../shared/wording.js";

/** The jobs under way are kept for this tab, so that a reload finds them again. */
const RUNNING_STORAGE = "fdcell-simulation";

const nextRound = latestOnly();

const cancelJob = (job) => call(linkOf(job, "cancel")).catch(onProblem(() => {}));

/** The same for the same requests, in whatever order their scenario's fields came. */
const keyOf = ({ requests }) =>
  JSON.stringify(
    requests.map((body) => [{ ...body, scenario: null }, Object.entries(body.scenario).sort()]),
  );

function showRunning(running) {
  const hadFocus = document.activeElement === byId(running ? "simulate" : "cancel");
  byId("cancel").hidden = byId("progress").hidden = !running;
  byId("simulate").hidden = running;
  if (hadFocus) byId(running ? "cancel" : "simulate").focus();
}

/** Cancel the jobs under way. Returns the signal for any that follow. */
export function stopSimulation(status = "") {
  if (!byId("cancel").hidden) sessionStorage.removeItem(RUNNING_STORAGE);
  showRunning(false);
  setText("status", status);
  return nextRound();
}

async function runJob({ takeEstimates, takeResult }, job, signal, onProgress) {
  try {
    await followJob(job, signal, (now) => {
      takeEstimates?.(now.estimates);
      onProgress(now);
    });
  } catch (error) {
    cancelJob(job);
    throw error;
  }
  const result = await call(linkOf(job, "result"), { method: "GET", signal });
  takeResult?.(result);
  return result;
}

async function runAll(chart, jobs, signal) {
  const sweep = (body) => call("v1/sweeps", { body, signal });
  const precision = byId("precision").value;
  const simulations = await chart.simulations(Number(precision), sweep).catch((error) => {
    jobs.filter(Boolean).forEach(cancelJob);
    throw error;
  });
  const jobFor = async ({ body }, index) => {
    jobs[index] ??= await submitJob("v1/simulations", body);
    const running = JSON.stringify({ key: keyOf(chart), precision, jobs });
    if (!signal.aborted) sessionStorage.setItem(RUNNING_STORAGE, running);
    return jobs[index];
  };
  const progress = simulations.map(() => 0);
  const results = await Promise.all(
    simulations.map(async (simulation, index) =>
      runJob(simulation, await jobFor(simulation, index), signal, (job) => {
        progress[index] = job.progress;
        byId("progress").value = progress.reduce((a, b) => a + b) / progress.length;
        setText("status", progressWords(job, "Simulating…"));
        draw(chart.figure());
      }),
    ),
  );
  draw(chart.figure());
  const trials = results
    .flatMap((result) => result.points)
    .reduce((sum, point) => sum + point.trials, 0);
  const shortfall = results
    .flatMap((result) => result.notes)
    .find((note) => note.code === "half_width_not_reached");
  stopSimulation(`Simulated ${trials.toLocaleString("en")} networks. ${shortfall?.message ?? ""}`);
}

/** `jobs` are any that were submitted before a reload. */
export function simulate(chart, jobs = []) {
  const signal = stopSimulation("Simulating…");
  byId("progress").value = 0;
  showRunning(true);
  runAll(chart, jobs, signal).catch(
    onProblem((problem) => signal.aborted || stopSimulation(otherProblemWords(problem))),
  );
}

/** Take up this chart's jobs, if a reload left some running. */
export function resumeSimulation(chart) {
  const running = JSON.parse(sessionStorage.getItem(RUNNING_STORAGE));
  if (running?.key !== keyOf(chart)) return;
  byId("precision").value = running.precision;
  simulate(chart, running.jobs);
}
