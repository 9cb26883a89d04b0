// The heat map's legend: the colour scale, and what the marks mean.

import { element } from "../shared/dom.js";

function colourBar({ title, scale: { colours, ticks, shareOf } }) {
  const stops = colours.map((name) => `var(--${name})`);
  const tick = ([value, text]) =>
    element("span", { style: `left: ${100 * shareOf(value)}%` }, text);
  return element(
    "div",
    { className: "heat-scale" },
    element("span", { className: "heat-title" }, title),
    element(
      "div",
      { className: "heat-bar", style: `background: linear-gradient(to right, ${stops})` },
      ...ticks.map(tick),
    ),
  );
}

const key = (className, sign, text) =>
  element("span", {}, element("span", { className, ariaHidden: true }, sign), text);

/** `layer` is null while there are only sites. */
export function showLegend(node, layer, hasChosen) {
  const keys = [key("heat-site", "", "Site")];
  if (hasChosen) keys.push(key("heat-chosen", "1", "Upgrade"));
  node.replaceChildren(
    ...(layer ? [colourBar(layer)] : []),
    element("div", { className: "heat-keys" }, ...keys),
  );
}
