// The box that gives the values at a site or a pixel, beside the place that is pointed at.

import { element } from "../shared/dom.js";
import { percent } from "../shared/numbers.js";
import { ownNameOf, placeWords } from "../sites/words.js";
import { rateRows } from "./layer.js";

const GAP_PX = 14;

const hint = (text) => element("p", { className: "hint" }, text);

function rateTable(place, { schemes }, scheme) {
  const line = ([direction, ...cells]) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, direction),
      ...cells.map((text) => element("td", {}, text)),
    );
  const caption = schemes[scheme].name + (scheme ? `, against ${schemes[0].name}` : "");
  const lines = rateRows(place, scheme).map(line);
  return element("table", {}, element("caption", {}, caption), ...lines);
}

export const pixelReading = (pixel, result, scheme) => [
  rateTable(pixel, result, scheme),
  hint(placeWords(pixel, 4)),
];

/** `rates` are the site's in `result`, if there is one. `step` counts upgrades from 1, or is 0. */
export function siteReading({ id, site, rates, step }, result, scheme) {
  const title = [`Site ${id}`, ownNameOf(site)].filter(Boolean).join(" · ");
  const heading = element("strong", {}, title);
  if (!rates) return [heading, hint(placeWords(site))];
  const upgrade = step ? ` It is upgrade ${step}.` : "";
  const share = hint(`Serves ${percent(rates.user_share)} of users.${upgrade}`);
  return [heading, rateTable(rates, result, scheme), share];
}

/** The box keeps inside the map, and clear of the pixel. With no `parts` it is empty and unseen. */
export function showReadout(node, parts, [x, y] = [0, 0]) {
  const fresh = element("div", {}, ...parts);
  if (fresh.textContent !== node.textContent) node.replaceChildren(...fresh.childNodes);
  const { clientWidth, clientHeight } = node.parentElement;
  const beside = (at, size, room) => {
    const wanted = at + GAP_PX + size <= room ? at + GAP_PX : at - GAP_PX - size;
    return `${Math.max(0, Math.min(wanted, room - size))}px`;
  };
  node.style.left = beside(x, node.offsetWidth, clientWidth);
  node.style.top = beside(y, node.offsetHeight, clientHeight);
}
