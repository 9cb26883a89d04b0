// Menus of metrics, under the spec's headings and without those that can have no value.

import { element } from "../shared/dom.js";
import { METRICS } from "../shared/spec.js";
import { valueOf } from "../shared/state.js";

/** Whether the scenario has what the spec says that this metric needs. */
function hasValue(metric, scenario) {
  const { needs_fields, needs_values } = METRICS.get(metric);
  return (
    needs_fields.every((name) => valueOf(scenario, name) !== null) &&
    Object.entries(needs_values).every(([name, values]) => values.includes(valueOf(scenario, name)))
  );
}

/** An `optgroup` for each heading that has any of these metrics. */
export function metricGroups(metrics, titleOf) {
  const inOrder = metrics.toSorted((a, b) => METRICS.get(a).place - METRICS.get(b).place);
  const groups = new Map();
  for (const value of inOrder) {
    const label = METRICS.get(value).group;
    if (!groups.has(label)) groups.set(label, element("optgroup", { label }));
    groups.get(label).append(element("option", { value }, titleOf(value)));
  }
  return [...groups.values()];
}

/** The `chosen` metric stays, so that the menu names the chart that says why it is empty. */
export function offerMetricsFor(select, scenario, chosen) {
  for (const group of select.querySelectorAll("optgroup")) {
    const options = [...group.children];
    for (const option of options) {
      const isOffered = option.value === chosen || hasValue(option.value, scenario);
      option.hidden = option.disabled = !isOffered;
    }
    group.hidden = options.every((option) => option.hidden);
  }
}
