// The page's state, which lives in the URL: the scenario's changed fields, the chart's options,
// the view and any pinned scenario. A site list is not part of it.
// Saved links rely on what an absent name means, so the defaults here never change.

import { FIELDS, FIGURES, METRICS, PRESETS } from "./spec.js";

export const CHART_DEFAULTS = {
  metric: "uplink_success",
  x: "density_per_km2",
  from: "",
  to: "",
  figure: "",
};
export const SITES_VIEW = "sites";
const PIN_PREFIX = "pin.";
const OPENING_METRIC = "rate_gain";

/** Text that is not a valid value stays text, so that the API says what is wrong with it. */
export function parseValue(name, text) {
  const { type } = FIELDS.get(name);
  if (type === "boolean") return text === "true" || (text === "false" ? false : text);
  return type !== "string" && text.trim() && Number.isFinite(Number(text)) ? Number(text) : text;
}

export function withoutDefaults(scenario) {
  return Object.fromEntries(
    Object.entries(scenario).filter(([name, value]) => value !== FIELDS.get(name).fallback),
  );
}

export const valueOf = (scenario, name) => scenario[name] ?? FIELDS.get(name).fallback;

/** The least that a numeric field may be under this scenario's law. */
export function leastOf(name, scenario) {
  const { min, minByLaw } = FIELDS.get(name);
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
function readScenario(query, prefix) {
  const names = [...FIELDS.keys()].filter((name) => query.has(prefix + name));
  const read = (name) => [name, parseValue(name, query.getAll(prefix + name).at(-1))];
  return names.length ? Object.fromEntries(names.map(read)) : null;
}

/** The law is always named, so that the paper's defaults have a link too. */
const scenarioEntries = (scenario, prefix) =>
  Object.entries({ propagation: valueOf(scenario, "propagation"), ...scenario }).map(
    ([name, value]) => [prefix + name, value],
  );

/** A URL that names no field and no chart option opens the first preset. */
export function readState() {
  const query = new URLSearchParams(location.search);
  const view = query.get("view") === SITES_VIEW ? SITES_VIEW : "";
  const scenario = readScenario(query, "");
  const pinned = readScenario(query, PIN_PREFIX);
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

let written = null;

/** Back undoes a step. */
export function writeState({ scenario, pinned, view, ...chart }, isStep) {
  const fields = scenarioEntries(scenario, "");
  const options = Object.entries(chart).filter(([name, value]) => value !== CHART_DEFAULTS[name]);
  if (view) options.push(["view", view]);
  if (pinned) options.push(...scenarioEntries(pinned, PIN_PREFIX));
  const query = new URLSearchParams([...fields, ...options]);
  const sorted = (search) => `${[...new URLSearchParams(search)].sort()}`;
  const isNew = isStep && sorted(query) !== sorted(location.search);
  history[isNew ? "pushState" : "replaceState"](null, "", `?${query}`);
  written = location.search;
}

/** A jump within the page, such as the skip link's, is no change of state. */
export function onBackOrForward(restore) {
  addEventListener("popstate", () => location.search === written || restore(readState()));
}
