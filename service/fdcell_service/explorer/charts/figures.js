// The paper's figures, and what becomes of one when the form is edited.

import { FIGURES, METRICS } from "../shared/spec.js";
import { differing } from "../shared/state.js";
import { listed, titleOf } from "../shared/wording.js";

/** What the figure that is no sweep shows, and against what. */
export const LAW_WORDS = { metric: "Probability density", x: "Self-interference power" };

const firstBody = (figure) => FIGURES.get(figure)[0].body;

export const figureScenario = (figure) => firstBody(figure).scenario ?? {};

export const figureXAxis = (figure) => firstBody(figure).axes?.at(-1);

const variedBy = (figure) => [
  ...new Set(FIGURES.get(figure).flatMap(({ body }) => body.axes?.flatMap((a) => a.field) ?? [])),
];

/** A figure sets the menus. It cannot show an edit to a field that it varies, so that ends it. */
export function withFigureSettled({ figure, scenario }) {
  if (!figure) return {};
  const { axes, metrics } = firstBody(figure);
  if (!axes) return {};
  const edited = differing(scenario, figureScenario(figure));
  const isOver = variedBy(figure).some((name) => edited.includes(name));
  return {
    metric: metrics[0],
    x: axes.at(-1).field,
    from: "",
    to: "",
    figure: isOver ? "" : figure,
  };
}

/** Its title, which is the paper's only for the paper's scenario, and what edits do to it. */
export function figureWords({ figure, scenario, metric, pinned }) {
  const varied = variedBy(figure).map(titleOf);
  const edits = varied.length
    ? `The figure varies ${listed(varied)}. Edit one of those, and a plain chart takes its place.`
    : "Only the base station's antennas and the K-factor change its shape.";
  const hint = pinned ? `${edits} The pinned scenario is not drawn.` : edits;
  const edited = differing(scenario, figureScenario(figure)).map(titleOf);
  if (!edited.length) return { title: FIGURES.get(figure)[0].summary, hint };
  const subject = varied.length ? METRICS.get(metric).description : LAW_WORDS.x;
  return {
    title: `${subject}: your network, drawn like Figure ${figure}`,
    hint: `Changed from the paper's figure: ${listed(edited)}. ${hint}`,
  };
}
