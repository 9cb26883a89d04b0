// The page's state, which lives in the URL: the scenario's changed fields, and the chart's options.

import { FIELDS, FIGURES, METRICS } from "./spec.js";

const CHART_DEFAULTS = {
  metric: "uplink_success",
  x: "density_per_km2",
  from: "",
  to: "",
  figure: "",
};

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

export function readState() {
  const query = new URLSearchParams(location.search);
  const known = { metric: METRICS, x: FIELDS, figure: FIGURES };
  const state = { ...CHART_DEFAULTS, scenario: {} };
  for (const [name, text] of query) {
    if (FIELDS.has(name)) state.scenario[name] = parseValue(name, text);
    else if (Object.hasOwn(CHART_DEFAULTS, name) && (known[name]?.has(text) ?? true))
      state[name] = text;
  }
  return state;
}

export function writeState({ scenario, ...chart }) {
  const options = Object.entries(chart).filter(([name, value]) => value !== CHART_DEFAULTS[name]);
  const query = new URLSearchParams([...Object.entries(scenario), ...options]).toString();
  history.replaceState(null, "", query ? `?${query}` : location.pathname);
}
