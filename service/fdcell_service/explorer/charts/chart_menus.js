// What the chart shows: its title, its menus and the figures' buttons.

import { defaultRange } from "./axes.js";
import { byId, chip, element, setText } from "../shared/dom.js";
import { figureWords, figureXAxis, LAW_WORDS } from "./figures.js";
import { metricGroups, offerMetricsFor } from "./metric_menu.js";
import { FIELDS, FIGURES, METRICS } from "../shared/spec.js";
import { isUsed } from "../shared/state.js";

const ENDS = ["from", "to"];

function presetRange({ figure, x, scenario }) {
  if (figure) return [figureXAxis(figure)?.start ?? "", figureXAxis(figure)?.stop ?? ""];
  return FIELDS.get(x).choices ? ["", ""] : defaultRange(x, scenario);
}

export function showChartMenus(state) {
  const { figure, metric, x, scenario } = state;
  const words = figure ? figureWords(state) : { title: METRICS.get(metric).description, hint: "" };
  setText("chart-title", words.title);
  setText("chart-hint", words.hint);
  const isSweep = !figure || figureXAxis(figure);
  offerMetricsFor(byId("metric"), scenario, metric);
  for (const id of Object.keys(LAW_WORDS)) byId(id).value = isSweep ? state[id] : "";
  for (const option of byId("x").options) {
    option.hidden = option.disabled = !option.value || !isUsed(option.value, scenario);
  }
  const disabled = Boolean(figure || FIELDS.get(x).choices);
  ENDS.forEach((id, end) => {
    const input = Object.assign(byId(id), { placeholder: presetRange(state)[end], disabled });
    const value = disabled ? "" : state[id];
    if (input.value !== value || input !== document.activeElement) input.value = value;
  });
  [...FIGURES.keys()].forEach((number, index) => {
    byId("figures").children[index].ariaPressed = number === figure;
  });
}

/** `choose` and `type` get changes of state, from the menus and from the range's boxes. */
export function buildChartMenus({ choose, type, openFigure }) {
  const option = (value, text) => element("option", { value }, text);
  byId("metric").append(
    ...metricGroups([...METRICS.keys()], (name) => METRICS.get(name).description),
  );
  byId("x").append(...[...FIELDS].map(([name, { label }]) => option(name, label)));
  for (const [id, text] of Object.entries(LAW_WORDS)) {
    byId(id).append(element("option", { value: "", hidden: true, disabled: true }, text));
  }
  byId("figures").append(
    ...[...FIGURES].map(([number, [{ summary }]]) =>
      chip(`Fig. ${number}`, summary, () => openFigure(number)),
    ),
  );
  byId("metric").onchange = ({ target }) => choose({ metric: target.value });
  byId("x").onchange = ({ target }) => choose({ x: target.value, from: "", to: "" });
  for (const id of ENDS) byId(id).oninput = ({ target }) => type({ [id]: target.value });
}
