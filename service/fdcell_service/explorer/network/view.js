// The network view: it runs the study that the state stands for, and shows what comes of it.

import { latestOnly, onProblem } from "../shared/api.js";
import { byId, element, setHidden, setText, showNotes } from "../shared/dom.js";
import { problemWords, showFieldErrors } from "../form/form.js";
import { createHeatMap } from "../heat/view.js";
import { progressWords } from "../shared/jobs.js";
import { NETWORK_VIEW } from "../shared/state.js";
import { OWN_LAYOUT } from "../shared/study_state.js";
import { createUpgrades } from "../upgrades/view.js";
import { verdictLabel } from "../verdict/label.js";
import { inFormWords, listed } from "../shared/wording.js";
import { showDirection, showDistribution } from "./distribution.js";
import { offerComparison, offerMap, withdrawDownloads } from "./downloads.js";
import { showLayout } from "./layouts.js";
import { isSameRequest, networkRequest, withoutSchemes } from "./request.js";
import { showSchemeErrors, showSchemeResults, showSchemes } from "./schemes.js";
import { addMap, compare } from "./study.js";

const NO_SITES = [];
const LINK_VIEW_WORKS = "“One link” works without jobs.";

const nextRound = latestOnly();
/** The map can be cancelled alone, which leaves the comparison and its files. */
const nextMap = latestOnly();
let heat = null;
let upgrades = null;
/** What the view is to show, or null while it has no sites. */
let request = null;
let fileName = "";
let hasFigures = false;
/** The sites under the heat map, and whether they have one. */
let drawn = { sites: null, hasMap: false };

/** The phase is one of due, comparison, map, done and stopped. */
const phase = () => byId("network").dataset.phase;
const isRunning = () => ["comparison", "map"].includes(phase());

function showPhase(name, words = "", progress = 0) {
  byId("network").dataset.phase = name;
  setText("study-status", words);
  byId("study-progress").hidden = !isRunning();
  if (progress) byId("study-progress").value = progress;
  else byId("study-progress").removeAttribute("value");
  setHidden("study-cancel", !isRunning(), "study-title");
  setHidden("study-retry", name !== "stopped", "study-title");
}

/** A job's note says what holds it up, such as that no worker is running. */
function showProgress(name, doing, job) {
  const [holdUp] = job.notes;
  const message = holdUp?.message.replaceAll("`", "");
  setText("study-error", holdUp ? `${message} ${LINK_VIEW_WORKS}` : "");
  showPhase(name, holdUp ? "Waiting…" : progressWords(job, doing), job.progress);
}

function markStale(selector, isStale) {
  for (const part of document.querySelectorAll(selector)) part.classList.toggle("stale", isStale);
}

function showSchemesSoFar(schemes) {
  hasFigures = true;
  showSchemeResults(schemes);
  showDistribution(schemes);
  const gist = (each) => element("span", {}, `${each.name} `, verdictLabel(each.verdict));
  byId("study-glance").replaceChildren(...schemes.slice(schemes.length > 1 ? 1 : 0).map(gist));
  markStale(".from-study", false);
}

function showHeat(result, sites) {
  drawn = { sites, hasMap: Boolean(result?.map) };
  heat.show(result, sites);
  markStale("#heat", false);
}

function showErrors(errors) {
  showFieldErrors(errors);
  return showSchemeErrors(errors);
}

function showProblem(problem) {
  const isOfMap = phase() === "map";
  const places = showErrors(problem.errors);
  let words = problemWords(problem, hasFigures && !isOfMap);
  if (places.length) words = `Check scheme ${listed(places.map(String))}.`;
  if (problem.isOutage) words = `A study is a job, which cannot start. ${words} ${LINK_VIEW_WORKS}`;
  setText("study-error", isOfMap ? `There is no map. ${words}` : words);
  showPhase("stopped");
  byId("study-retry").hidden = problem.errors.length > 0;
}

async function study(signal) {
  showPhase("comparison", "Comparing…");
  const { path, result } = await compare(request, signal, (job) => {
    showErrors([]);
    showProgress("comparison", job.estimates.length ? "Sharpening…" : "Comparing…", job);
    if (job.estimates.length) showSchemesSoFar(job.estimates);
  });
  showSchemesSoFar(result.schemes);
  setText("study-summary", result.summary);
  showNotes("study-notes", inFormWords(result.notes));
  markStale(".from-result", false);
  offerComparison(path, fileName);
  const sites = request.sites ?? result.sites;
  if (!drawn.hasMap) showHeat(result, sites);

  showPhase("map", "Drawing the map…");
  const onProgress = (job) => showProgress("map", "Drawing the map…", job);
  const mapped = await addMap(request, result, nextMap(), onProgress);
  showHeat(mapped.result, sites);
  offerMap(mapped.path, fileName);
  showPhase("done", `From ${result.users_drawn.toLocaleString("en")} users.`);
}

/** Cancel the job under way, and grey out what is on show. */
function outdate() {
  nextRound();
  nextMap();
  markStale(".from-study, .from-result", hasFigures);
  markStale("#heat", drawn.hasMap);
  setText("study-error", "");
  withdrawDownloads(typeof request?.sites?.[0].latitude === "number");
  showPhase("due");
}

/** Start the study, unless it is under way or on show. */
export function updateNetwork() {
  if (!request || phase() === "done") showErrors([]);
  if (!request || phase() !== "due") return;
  const signal = nextRound();
  study(signal).catch(onProblem((problem) => signal.aborted || showProblem(problem)));
}

/** Follow a change of state at once. `list` is the user's own, or null. */
export function showNetwork(state, list) {
  showLayout(state);
  if (state.view !== NETWORK_VIEW) {
    if (phase() !== "done") outdate();
    return;
  }
  const fresh = networkRequest(state, list);
  const wanted = fresh && { ...fresh, schemes: state.schemes };
  const before = request;
  request = wanted;
  fileName = state.layout === OWN_LAYOUT ? list?.name : state.layout;
  byId("study").hidden = !request;
  byId("no-sites").hidden = Boolean(request);
  byId("upgrades").hidden = !request?.sites;
  showSchemes(state.schemes);
  showDirection(state.direction);
  if (isSameRequest(before, request)) return;
  if (before?.sites !== request?.sites || !drawn.sites) showHeat(null, request?.sites ?? NO_SITES);
  if (!isSameRequest(withoutSchemes(before), withoutSchemes(request))) upgrades.outdate();
  outdate();
}

export function buildNetwork() {
  heat = createHeatMap(byId("heat"));
  upgrades = createUpgrades(byId("upgrades"), {
    request: () => withoutSchemes(request),
    onChosen: (siteIds) => heat.mark(siteIds),
  });
  byId("study-cancel").onclick = () => {
    if (phase() === "comparison") nextRound();
    else nextMap();
    showPhase("stopped", "Cancelled.");
    byId("study-retry").focus();
  };
  byId("study-retry").onclick = () => {
    outdate();
    updateNetwork();
  };
}
