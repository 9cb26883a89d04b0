// Wires the page together: any change of state is written to the URL and answered afresh.

import { buildChart, invalidateChart, updateChart } from "./charts/chart.js";
import { buildChartMenus, showChartMenus } from "./charts/chart_menus.js";
import { showComparison } from "./verdict/comparison.js";
import { byId, chip } from "./shared/dom.js";
import { figureScenario, withFigureSettled } from "./charts/figures.js";
import {
  clearExampleChanges,
  showExampleChanges,
  showIndoorWarning,
} from "./form/example_notices.js";
import { buildForm, fillForm, readEdit, readForm, showUsedFields } from "./form/form.js";
import { buildDistribution } from "./network/distribution.js";
import { buildLayouts } from "./network/layouts.js";
import { buildSchemes } from "./network/schemes.js";
import { buildNetwork, showNetwork, updateNetwork } from "./network/view.js";
import { hasLongList, invalidateSites, showList, updateSites } from "./sites/results.js";
import { buildSource } from "./sites/source.js";
import { PRESETS, STUDY_FIELDS } from "./shared/spec.js";
import {
  CHART_DEFAULTS,
  differing,
  isUsed,
  linkFieldsOf,
  NETWORK_VIEW,
  onBackOrForward,
  openingStudy,
  readState,
  SITES_VIEW,
  valueOf,
  withoutDefaults,
  withoutUnused,
  writeState,
} from "./shared/state.js";
import { exampleStudy, OWN_LAYOUT } from "./shared/study_state.js";
import { invalidateVerdict, updateVerdict } from "./verdict/verdict.js";

const TYPING_PAUSE_MS = 250;
/** A long list takes seconds, so it waits longer for the typing to end. */
const LONG_LIST_PAUSE_MS = 900;
/** Each pause in the typing starts a job. */
const STUDY_PAUSE_MS = 450;

/** Each view's button, its cards, and where the skip link leads. */
const VIEWS = {
  [NETWORK_VIEW]: { button: "view-network", cards: ["layout", "network"], start: "study-title" },
  "": { button: "view-cell", cards: ["verdict", "plot"], start: "chart-title" },
  [SITES_VIEW]: { button: "view-sites", cards: ["sites"], start: "sites-title" },
};

const state = { ...openingStudy(), ...readState() };
let list = null;
let timer = null;
let verdictIsDue = true;
let sitesAreDue = true;

function showPresets() {
  PRESETS.forEach(({ body }, index) => {
    byId("presets").children[index].ariaPressed = !differing(body.scenario, state.scenario).length;
  });
}

function showView() {
  for (const [view, { button, cards }] of Object.entries(VIEWS)) {
    byId(button).ariaPressed = view === state.view;
    for (const id of cards) byId(id).hidden = view !== state.view;
  }
  byId("presets").hidden = state.view === NETWORK_VIEW;
  byId("skip").href = `#${VIEWS[state.view].start}`;
}

/** Only the view on show is answered. The others stay due. */
function answerView(chartSignal) {
  if (state.view === NETWORK_VIEW) return updateNetwork();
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
  showNetwork(state, list);
  showIndoorWarning(state, list);
  const signal = invalidateChart();
  if (changes.scenario) {
    verdictIsDue = sitesAreDue = true;
    clearExampleChanges();
    invalidateVerdict();
    invalidateSites();
  }
  clearTimeout(timer);
  timer = setTimeout(() => answerView(signal), pauseMs);
}

function typingPauseMs() {
  if (state.view === NETWORK_VIEW) return STUDY_PAUSE_MS;
  return state.view === SITES_VIEW && hasLongList() ? LONG_LIST_PAUSE_MS : TYPING_PAUSE_MS;
}

/** The views can differ on what is wrong with the form, so one with errors is asked again. */
function openView(view) {
  if (view === state.view) return;
  const hasErrors = document.querySelector(
    ":is(#verdict-error, #sites-error, #study-error):not(:empty)",
  );
  change({ view, ...(hasErrors && { scenario: state.scenario }) }, { isStep: true });
}

function adoptExample(scenario, changes) {
  const before = state.scenario;
  adopt(scenario, { ...changes, figure: "" });
  showExampleChanges(before, state.scenario);
}

/** The density stays, for the typical cell. */
function useListScenario(scenario) {
  const density_per_km2 = valueOf(state.scenario, "density_per_km2");
  adoptExample({ density_per_km2, ...scenario });
}

function useList(fresh) {
  list = fresh;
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
  if (rest.study) fillForm(rest.study, STUDY_FIELDS);
  if (differing(scenario, state.scenario).length) adopt(scenario, rest, { isStep: false });
  else change(rest, { isStep: false });
}

/**
 * An example brings its radios and schemes, and leaves the precision and the link views' fields.
 * A file keeps all but the schemes that name another layout's sites.
 */
function openLayout(layout) {
  if (layout === OWN_LAYOUT) {
    if (state.layout === OWN_LAYOUT) return;
    const patterns = state.schemes.map((scheme) => scheme.pattern ?? scheme);
    return change({ layout, schemes: [...new Set(patterns)] }, { isStep: true });
  }
  const { scenario, study, schemes } = exampleStudy(layout);
  if (state.study.half_width) study.half_width = state.study.half_width;
  fillForm(study, STUDY_FIELDS);
  adoptExample({ ...linkFieldsOf(state.scenario), ...scenario }, { layout, study, schemes });
}

function useReceivers(settings) {
  adopt({ ...readForm(), ...settings });
}

function openFigure(figure) {
  adopt(figureScenario(figure), { figure });
}

buildForm();
fillForm(state.study, STUDY_FIELDS);
buildNetwork();
buildLayouts(openLayout);
buildSchemes((schemes, { isTyped }) =>
  change({ schemes }, { pauseMs: STUDY_PAUSE_MS, isStep: !isTyped }),
);
buildDistribution((direction) => change({ direction }));
buildChart(state);
buildChartMenus({
  choose: (changes) => change({ ...changes, figure: "" }),
  type: (changes) => change(changes, { pauseMs: TYPING_PAUSE_MS }),
  openFigure,
});
buildSource(useList, {
  showView: () => (state.view === NETWORK_VIEW ? openLayout(OWN_LAYOUT) : openView(SITES_VIEW)),
  useScenario: useListScenario,
});
byId("presets").append(
  ...PRESETS.map(({ summary, body }) =>
    chip(summary, "Load this preset", () => adopt(body.scenario, { figure: "" })),
  ),
);
byId("scenario").oninput = ({ target }) => change(readEdit(target), { pauseMs: typingPauseMs() });
byId("scenario").onsubmit = (event) => event.preventDefault();
for (const [view, { button }] of Object.entries(VIEWS)) byId(button).onclick = () => openView(view);
byId("pin").onclick = () => change({ pinned: state.scenario }, { isStep: true });
byId("unpin").onclick = () => change({ pinned: null }, { isStep: true });
byId("swap").onclick = () => adopt(state.pinned, { pinned: state.scenario });
onBackOrForward(restore);
adopt(state.scenario, {}, { isStep: false });
