// What the page knows of the API. All of it comes from the OpenAPI spec.

import { call } from "./api.js";

const spec = await call("openapi.json", { method: "GET" });
const { Scenario, MetricName, VerdictName, SourceName } = spec.components.schemas;

function describeField(schema) {
  const { type, minimum, exclusiveMinimum, maximum, enum: choices } = schema.anyOf?.[0] ?? schema;
  const unit = schema["x-unit"];
  return {
    title: schema.title,
    unit,
    label: unit ? `${schema.title} (${unit})` : schema.title,
    description: schema.description.replaceAll("\n", " ").replaceAll("`", ""),
    fallback: schema.default ?? null,
    type,
    choices: type === "boolean" ? [false, true] : choices,
    min: minimum ?? exclusiveMinimum,
    minByLaw: schema["x-minimum-by-law"],
    max: maximum,
    laws: schema["x-laws"],
  };
}

export const FIELDS = new Map(
  Object.entries(Scenario.properties).map(([name, schema]) => [name, describeField(schema)]),
);
/** For each receiver, the names of its `antennas`, `cancel_own` and `cancel_nearest` fields. */
export const RECEIVERS = Scenario["x-receivers"];
export const METRICS = new Map(Object.entries(MetricName["x-metrics"]));
/** Worst first. */
export const VERDICTS = VerdictName.enum;
export const VERDICT_LABELS = VerdictName["x-labels"];
export const SOURCE_LABELS = SourceName["x-labels"];

function examples(route) {
  const { examples } = spec.paths[`/v1/${route}`].post.requestBody.content["application/json"];
  return Object.entries(examples).map(([name, { summary, value }]) => ({
    name,
    summary,
    path: `v1/${route}`,
    body: value,
  }));
}

/** The page opens on the first. */
export const PRESETS = examples("verdict");

export const SITE_EXAMPLES = examples("sites");

/** Each figure's requests, by its number. */
export const FIGURES = new Map();
for (const example of [...examples("self-interference"), ...examples("sweeps")]) {
  const number = example.name.match(/^figure-(\d)/)?.[1];
  if (number) FIGURES.set(number, [...(FIGURES.get(number) ?? []), example]);
}
