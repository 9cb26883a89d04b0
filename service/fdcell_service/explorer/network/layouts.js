// Where the network view's sites come from: an example, the grid or a file.

import { byId, chip, setText } from "../shared/dom.js";
import { NETWORK_EXAMPLES } from "../shared/spec.js";
import { NETWORK_VIEW } from "../shared/state.js";
import { isGrid, OPENING_LAYOUT, OWN_LAYOUT } from "../shared/study_state.js";

const LAYOUTS = [...new Set([OPENING_LAYOUT, ...NETWORK_EXAMPLES.keys()])]
  .sort((one, other) => isGrid(one) - isGrid(other))
  .concat(OWN_LAYOUT);
const FILE_FORMATS =
  "CSV, a spreadsheet, JSON, GeoJSON, KML, KMZ, GPX, a GeoPackage or a zipped shapefile";

function label(layout) {
  if (layout === OWN_LAYOUT) return "Your file";
  return isGrid(layout) ? "Grid" : layout[0].toUpperCase() + layout.slice(1);
}

function description(layout) {
  if (layout === OWN_LAYOUT) return `${FILE_FORMATS}, with coordinates.`;
  if (isGrid(layout)) return "A hexagonal grid, wrapped round so that it has no edge.";
  const { summary, body } = NETWORK_EXAMPLES.get(layout);
  return `${summary.replace(/, with .*/, "")}: ${body.sites.length} sites.`;
}

/** The card that reads a file serves two views, and moves to the one on show. */
export function showLayout({ view, layout }) {
  for (const each of LAYOUTS) byId(`layout-${each}`).ariaPressed = each === layout;
  setText("layout-words", description(layout));
  byId("own-sites").hidden = layout !== OWN_LAYOUT;
  const home = byId(view === NETWORK_VIEW ? "own-sites" : "sites");
  if (byId("source").parentNode !== home) home.prepend(byId("source"));
}

export function buildLayouts(onChoice) {
  for (const layout of LAYOUTS) {
    const button = chip(label(layout), description(layout), () => onChoice(layout));
    byId("layouts").append(Object.assign(button, { id: `layout-${layout}` }));
  }
}
