// What the page knows of the API. All of it comes from the OpenAPI spec.

import { call } from "./api.js";
import { inPlannersTerms, TITLES, UNITS } from "./terms.js";

const spec = await call("openapi.json", { method: "GET" });
export const SCHEMAS = spec.components.schemas;
const { Scenario, MetricName, VerdictName, SourceName, NetworkRequest, MixedScheme } = SCHEMAS;

/** `path` is the field's place in a request. */
function describeField(schema, path) {
  const { type, minimum, exclusiveMinimum, maximum, enum: choices } = schema.anyOf?.[0] ?? schema;
  const unit = schema["x-unit"] ?? UNITS[path.at(-1)];
  const title = TITLES[path.at(-1)] ?? inPlannersTerms(schema.title);
  return {
    path,
    title,
    unit,
    label: unit ? `${title} (${unit})` : title,
    description: inPlannersTerms(schema.description.replaceAll("\n", " ").replaceAll("`", "")),
    fallback: schema.default ?? null,
    type,
    choices: type === "boolean" ? [false, true] : choices,
    min: minimum ?? exclusiveMinimum,
    minByLaw: schema["x-minimum-by-law"],
    max: maximum ?? schema.exclusiveMaximum,
    isMaxExcluded: "exclusiveMaximum" in schema,
    laws: schema["x-laws"],
    isLinksOnly: Boolean(schema["x-links-only"]),
  };
}

export const FIELDS = new Map(
  Object.entries(Scenario.properties).map(([name, schema]) => [
    name,
    describeField(schema, ["scenario", name]),
  ]),
);

/** The numbers and choices among `properties`, and among those of the objects that they hold. */
function simpleFields(properties, parents = []) {
  return Object.entries(properties).flatMap(([name, schema]) => {
    const path = [...parents, name];
    const part = SCHEMAS[schema.$ref?.split("/").at(-1)];
    if (part) return part === Scenario ? [] : simpleFields(part.properties, path);
    const { type, enum: choices } = schema.anyOf?.[0] ?? schema;
    const isSimple = choices || type === "number" || type === "integer";
    return isSimple ? [[name, describeField(schema, path)]] : [];
  });
}

/** What a network study takes besides its scenario, its sites and its schemes. */
export const STUDY_FIELDS = new Map(simpleFields(NetworkRequest.properties));
export const FORM_FIELDS = new Map([...FIELDS, ...STUDY_FIELDS]);
export const { default: DEFAULT_SCHEMES, maxItems: MOST_SCHEMES } =
  NetworkRequest.properties.schemes;
export const DEFAULT_OTHERWISE = MixedScheme.properties.otherwise.default;
/** The words for each letter of a pattern. */
export const SLOTS = new Map(Object.entries(MixedScheme.properties.pattern["x-slots"]));
/** For each receiver, the names of its `antennas`, `cancel_own` and `cancel_nearest` fields. */
export const RECEIVERS = Scenario["x-receivers"];
export const METRICS = new Map(Object.entries(MetricName["x-metrics"]));
/** Worst first. */
export const VERDICTS = VerdictName.enum;
export const VERDICT_LABELS = VerdictName["x-labels"];
export const SOURCE_LABELS = Object.fromEntries(
  Object.entries(SourceName["x-labels"]).map(([name, label]) => [name, inPlannersTerms(label)]),
);

function examples(route) {
  const { examples } = spec.paths[`/v1/${route}`].post.requestBody.content["application/json"];
  return Object.entries(examples).map(([name, { summary, value }]) => ({
    name,
    summary,
    path: `v1/${route}`,
    body: value,
  }));
}

/** The link view opens on the first. */
export const PRESETS = examples("verdict");

export const SITE_EXAMPLES = examples("sites");

/** Those that study one network, by name. */
export const NETWORK_EXAMPLES = new Map(
  examples("networks")
    .filter(({ body }) => !body.axes)
    .map((example) => [example.name, example]),
);

/** Each figure's requests, by its number. */
export const FIGURES = new Map();
for (const example of [...examples("self-interference"), ...examples("sweeps")]) {
  const number = example.name.match(/^figure-(\d)/)?.[1];
  if (number) FIGURES.set(number, [...(FIGURES.get(number) ?? []), example]);
}
