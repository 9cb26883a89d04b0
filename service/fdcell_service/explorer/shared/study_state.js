// The network view's part of the state: its layout, the study's own fields, and its schemes.

import { DEFAULT_SCHEMES, NETWORK_EXAMPLES, STUDY_FIELDS } from "./spec.js";

export const OPENING_LAYOUT = "town";
/** The layout of the user's own list, which no link can hold. Any other names an example. */
export const OWN_LAYOUT = "file";
export const DIRECTIONS = ["uplink", "downlink"];
const LAW_WITH_BUILDINGS = "urban_micro";

export const isGrid = (layout) => Boolean(NETWORK_EXAMPLES.get(layout)?.body.spacing_m);

/** Whether one of the study's own fields acts in this state. */
export function isUsedInStudy(name, { layout, study, scenario }) {
  const hasBuildings = scenario.propagation === LAW_WITH_BUILDINGS;
  const conditions = {
    spacing_m: isGrid(layout),
    range_m: !isGrid(layout),
    indoor_share: hasBuildings,
    high_loss_share: hasBuildings && Boolean(study.indoor_share),
    downtilt_deg: study.rows > 1,
  };
  return conditions[name] ?? true;
}

export const usedInStudy = (state) =>
  Object.entries(state.study).filter(([name]) => isUsedInStudy(name, state));

/** An example's fields and schemes. Its map is left out, because the page always draws one. */
export function exampleStudy(layout) {
  const { body } = NETWORK_EXAMPLES.get(layout) ?? NETWORK_EXAMPLES.get(OPENING_LAYOUT);
  const study = [...STUDY_FIELDS]
    .map(([name, { path }]) => [name, path.reduce((part, key) => part?.[key], body)])
    .filter(([, value]) => value !== undefined && value !== "auto");
  const { scenario, schemes = DEFAULT_SCHEMES } = body;
  return { layout, scenario, study: Object.fromEntries(study), schemes };
}

/** A scheme at some sites is JSON. Other text is a pattern, for the API to judge. */
function parseScheme(text) {
  try {
    const { pattern, site_ids, otherwise } = JSON.parse(text);
    return {
      pattern: `${pattern}`.toUpperCase(),
      site_ids: site_ids.map(String),
      ...(otherwise && { otherwise: `${otherwise}`.toUpperCase() }),
    };
  } catch {
    return text.toUpperCase();
  }
}

/** An absent name means the API's default if the link `isWhole`, and else the example's value. */
export function readStudy(query, fields, isWhole) {
  const named = query.get("layout");
  const layout = named === OWN_LAYOUT || NETWORK_EXAMPLES.has(named) ? named : OPENING_LAYOUT;
  const example = exampleStudy(layout);
  const base = isWhole ? { scenario: {}, study: {}, schemes: DEFAULT_SCHEMES } : example;
  return {
    layout,
    scenario: base.scenario,
    study: { ...base.study, ...fields },
    schemes: query.has("scheme") ? query.getAll("scheme").map(parseScheme) : base.schemes,
    direction: DIRECTIONS.find((name) => name === query.get("direction")) ?? DIRECTIONS[0],
  };
}

export function studyEntries(state) {
  const { layout, schemes, direction } = state;
  const texts = schemes.map((each) => (typeof each === "string" ? each : JSON.stringify(each)));
  const isDefault = JSON.stringify(schemes) === JSON.stringify(DEFAULT_SCHEMES);
  return [
    ["layout", layout],
    ...usedInStudy(state),
    ...(isDefault ? [] : texts.map((text) => ["scheme", text])),
    ...(direction === DIRECTIONS[0] ? [] : [["direction", direction]]),
  ];
}
