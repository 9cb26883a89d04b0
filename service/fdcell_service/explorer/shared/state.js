// The page's state, which lives in the URL: the scenario's changed fields, the chart's options,
// the view, any pinned scenario and the network view's study. A site list is not part of it.
// Saved links rely on what an absent name means, so the defaults here never change.

import { FIELDS, FIGURES, FORM_FIELDS, METRICS, PRESETS, STUDY_FIELDS } from "./spec.js";
import { readStudy, studyEntries } from "./study_state.js";

export const CHART_DEFAULTS = {
  metric: "uplink_success",
  x: "density_per_km2",
  from: "",
  to: "",
  figure: "",
};
export const SITES_VIEW = "sites";
export const NETWORK_VIEW = "network";
const PIN_PREFIX = "pin.";
const OPENING_METRIC = "rate_gain";

/** Text that is not a valid value stays text, so that the API says what is wrong with it. */
export function parseValue(name, text) {
  const { type } = FORM_FIELDS.get(name);
  if (type === "boolean") return text === "true" || (text === "false" ? false : text);
  return type !== "string" && text.trim() && Number.isFinite(Number(text)) ? Number(text) : text;
}

export function withoutDefaults(values) {
  return Object.fromEntries(
    Object.entries(values).filter(([name, value]) => value !== FORM_FIELDS.get(name).fallback),
  );
}

export const valueOf = (values, name) => values[name] ?? FORM_FIELDS.get(name).fallback;

/** The scenario's fields that have no effect on a network study. */
export const linkFieldsOf = (scenario) =>
  Object.fromEntries(Object.entries(scenario).filter(([name]) => FIELDS.get(name).isLinksOnly));

/** The least that a numeric field may be under this scenario's law. */
export function leastOf(name, scenario) {
  const { min, minByLaw } = FORM_FIELDS.get(name);
  return minByLaw?.[valueOf(scenario, "propagation")] ?? min;
}

/** Whether a field acts in this scenario: its law uses it, and no other field overrides it. */
export function isUsed(name, scenario) {
  if (name.endsWith("noise_figure_db")) {
    return valueOf(scenario, "bandwidth_mhz") !== null && valueOf(scenario, "noise_dbm") === null;
  }
  return FIELDS.get(name).laws?.includes(valueOf(scenario, "propagation")) ?? true;
}

export const withoutUnused = (scenario) =>
  Object.fromEntries(Object.entries(scenario).filter(([name]) => isUsed(name, scenario)));

/** The fields whose values differ between two scenarios. */
export const differing = (one, other) =>
  [...FIELDS.keys()].filter((name) => valueOf(one, name) !== valueOf(other, name));

/** Null if the query names no field with this prefix. */
function readFields(query, fields, prefix = "") {
  const names = [...fields.keys()].filter((name) => query.has(prefix + name));
  const read = (name) => [name, parseValue(name, query.getAll(prefix + name).at(-1))];
  return names.length ? Object.fromEntries(names.map(read)) : null;
}

/** The law is always named, so that the paper's defaults have a link too. */
const scenarioEntries = (scenario, prefix) =>
  Object.entries({ propagation: valueOf(scenario, "propagation"), ...scenario }).map(
    ([name, value]) => [prefix + name, value],
  );

function readLinkState(query) {
  const view = query.get("view") === SITES_VIEW ? SITES_VIEW : "";
  const scenario = readFields(query, FIELDS);
  const pinned = readFields(query, FIELDS, PIN_PREFIX);
  const state = { ...CHART_DEFAULTS, view, pinned: pinned && withoutUnused(pinned) };
  if (!scenario && ![...query.keys()].some((name) => Object.hasOwn(CHART_DEFAULTS, name))) {
    return { ...state, metric: OPENING_METRIC, scenario: PRESETS[0].body.scenario };
  }
  const known = { metric: METRICS, x: FIELDS, figure: FIGURES };
  for (const [name, text] of query) {
    if (Object.hasOwn(CHART_DEFAULTS, name) && (known[name]?.has(text) ?? true)) state[name] = text;
  }
  return { ...state, scenario: scenario ?? FIGURES.get(state.figure)?.[0].body.scenario ?? {} };
}

/** The network view's state when no link describes it. */
export const openingStudy = () => readStudy(new URLSearchParams(), null, false);

/** A link that names the law is whole. Any other is read as changes to its layout's example. */
function readNetworkState(query) {
  const isWhole = query.has("propagation");
  const study = readStudy(query, readFields(query, STUDY_FIELDS), isWhole);
  const forLinks = isWhole ? {} : linkFieldsOf(PRESETS[0].body.scenario);
  const scenario = { ...forLinks, ...study.scenario, ...readFields(query, FIELDS) };
  const metric = METRICS.has(query.get("metric")) || isWhole ? {} : { metric: OPENING_METRIC };
  return { ...readLinkState(query), ...metric, ...study, scenario, view: NETWORK_VIEW };
}

const isOfLinkViews = (name) =>
  name === "view" ||
  FIELDS.has(name.replace(PIN_PREFIX, "")) ||
  Object.hasOwn(CHART_DEFAULTS, name);

/**
 * A URL that names nothing of the other views opens the network view. One of theirs that names no
 * field and no chart option opens the first preset, and says nothing of the study.
 */
export function readState() {
  const query = new URLSearchParams(location.search);
  const isNetwork = query.get("view") === NETWORK_VIEW || ![...query.keys()].some(isOfLinkViews);
  return isNetwork ? readNetworkState(query) : readLinkState(query);
}

let written = null;

/** Back undoes a step. */
export function writeState(state, isStep) {
  const { scenario, pinned, view } = state;
  const options = Object.entries(CHART_DEFAULTS)
    .filter(([name, fallback]) => state[name] !== fallback)
    .map(([name]) => [name, state[name]]);
  if (view) options.push(["view", view]);
  if (view === NETWORK_VIEW) options.push(...studyEntries(state));
  if (pinned) options.push(...scenarioEntries(pinned, PIN_PREFIX));
  const query = new URLSearchParams([...scenarioEntries(scenario, ""), ...options]);
  const sorted = (search) => `${[...new URLSearchParams(search)].sort()}`;
  const isNew = isStep && sorted(query) !== sorted(location.search);
  history[isNew ? "pushState" : "replaceState"](null, "", `?${query}`);
  written = location.search;
}

/** A jump within the page, such as the skip link's, is no change of state. */
export function onBackOrForward(restore) {
  addEventListener("popstate", () => location.search === written || restore(readState()));
}
