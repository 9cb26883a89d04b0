// Wires the page together: any change of state is written to the URL and answered afresh.

import { buildChart, invalidateChart, updateChart } from "./charts/chart.js";
import { buildChartMenus, showChartMenus } from "./charts/chart_menus.js";
import { showComparison } from "./verdict/comparison.js";
import { byId, chip, setText } from "./shared/dom.js";
import { figureScenario, withFigureSettled } from "./charts/figures.js";
import { buildForm, fillForm, readForm, showUsedFields } from "./form/form.js";
import { hasLongList, invalidateSites, showList, updateSites } from "./sites/results.js";
import { buildSource } from "./sites/source.js";
import { PRESETS } from "./shared/spec.js";
import {
  CHART_DEFAULTS,
  differing,
  isUsed,
  onBackOrForward,
  readState,
  SITES_VIEW,
  valueOf,
  withoutDefaults,
  withoutUnused,
  writeState,
} from "./shared/state.js";
import { invalidateVerdict, updateVerdict } from "./verdict/verdict.js";

const TYPING_PAUSE_MS = 250;
/** A long list takes seconds, so it waits longer for the typing to end. */
const LONG_LIST_PAUSE_MS = 900;

const state = readState();
let timer = null;
let verdictIsDue = true;
let sitesAreDue = true;

function showPresets() {
  PRESETS.forEach(({ body }, index) => {
    byId("presets").children[index].ariaPressed = !differing(body.scenario, state.scenario).length;
  });
}

function showView() {
  const showsSites = state.view === SITES_VIEW;
  byId("sites").hidden = !showsSites;
  byId("verdict").hidden = byId("plot").hidden = showsSites;
  byId("view-sites").ariaPressed = showsSites;
  byId("view-cell").ariaPressed = !showsSites;
  byId("skip").href = showsSites ? "#sites-title" : "#chart-title";
  setText("skip", showsSites ? "Skip to the sites" : "Skip to the chart");
}

/** Only the view on show is answered. The other stays due. */
function answerView(chartSignal) {
  if (state.view === SITES_VIEW) {
    if (sitesAreDue) updateSites(state.scenario);
    sitesAreDue = false;
    return;
  }
  if (verdictIsDue) updateVerdict(state.scenario, useReceivers);
  verdictIsDue = false;
  updateChart(state, chartSignal);
}

/** Back undoes a change that `isStep`, which by default is one that leaves a figure. */
function change(changes, { pauseMs = 0, isStep } = {}) {
  const wasFigure = state.figure;
  Object.assign(state, changes);
  state.scenario = withoutUnused(state.scenario);
  Object.assign(state, withFigureSettled(state));
  if (!isUsed(state.x, state.scenario)) {
    Object.assign(state, { x: CHART_DEFAULTS.x, from: "", to: "" });
  }
  writeState(state, isStep ?? Boolean(wasFigure && !state.figure));
  showView();
  showUsedFields(state);
  showPresets();
  showComparison(state);
  showChartMenus(state);
  const signal = invalidateChart();
  if (changes.scenario) {
    verdictIsDue = sitesAreDue = true;
    invalidateVerdict();
    invalidateSites();
  }
  clearTimeout(timer);
  timer = setTimeout(() => answerView(signal), pauseMs);
}

function typingPauseMs() {
  return state.view === SITES_VIEW && hasLongList() ? LONG_LIST_PAUSE_MS : TYPING_PAUSE_MS;
}

/** The views can differ on what is wrong with the form, so one with errors is asked again. */
function openView(view) {
  if (view === state.view) return;
  const hasErrors = document.querySelector("#verdict-error:not(:empty), #sites-error:not(:empty)");
  change({ view, ...(hasErrors && { scenario: state.scenario }) }, { isStep: true });
}

/** The density stays, for the typical cell. */
function useListScenario(scenario) {
  const density_per_km2 = valueOf(state.scenario, "density_per_km2");
  adopt({ density_per_km2, ...scenario }, { figure: "" });
}

function useList(list) {
  showList(list);
  sitesAreDue = true;
  change({});
}

function adopt(scenario, changes = {}, options = { isStep: true }) {
  fillForm(scenario);
  change({ scenario: withoutDefaults(scenario), ...changes }, options);
}

/** A long list is worked out again only if its scenario has changed. */
function restore({ scenario, ...rest }) {
  if (differing(scenario, state.scenario).length) adopt(scenario, rest, { isStep: false });
  else change(rest, { isStep: false });
}

function useReceivers(settings) {
  adopt({ ...readForm(), ...settings });
}

function openFigure(figure) {
  adopt(figureScenario(figure), { figure });
}

buildForm();
buildChart(state);
buildChartMenus({
  choose: (changes) => change({ ...changes, figure: "" }),
  type: (changes) => change(changes, { pauseMs: TYPING_PAUSE_MS }),
  openFigure,
});
buildSource(useList, {
  showView: () => openView(SITES_VIEW),
  useScenario: useListScenario,
});
byId("presets").append(
  ...PRESETS.map(({ summary, body }) =>
    chip(summary, "Load this preset", () => adopt(body.scenario, { figure: "" })),
  ),
);
byId("scenario").oninput = () => change({ scenario: readForm() }, { pauseMs: typingPauseMs() });
byId("scenario").onsubmit = (event) => event.preventDefault();
byId("view-cell").onclick = () => openView("");
byId("view-sites").onclick = () => openView(SITES_VIEW);
byId("pin").onclick = () => change({ pinned: state.scenario }, { isStep: true });
byId("unpin").onclick = () => change({ pinned: null }, { isStep: true });
byId("swap").onclick = () => adopt(state.pinned, { pinned: state.scenario });
onBackOrForward(restore);
adopt(state.scenario, {}, { isStep: false });
