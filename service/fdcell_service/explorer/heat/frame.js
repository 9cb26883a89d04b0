// The elements of the heat map's frame: its canvas, zoom buttons, scale bar and readout.

import { element } from "../shared/dom.js";

const KEYS_HELP =
  "Arrows move the map, + and − zoom, and 0 fits it. The rates at its middle are read out.";

export function createFrame() {
  const button = (text, ariaLabel) => element("button", { type: "button", ariaLabel }, text);
  const parts = {
    canvas: element("canvas", {
      tabIndex: 0,
      role: "application",
      ariaLabel: "Map of users' rates",
      ariaDescription: KEYS_HELP,
    }),
    zoomIn: button("+", "Zoom in"),
    zoomOut: button("−", "Zoom out"),
    zoomFit: button("Fit", "Fit the whole network"),
    scaleBar: element("div", { className: "heat-scale-bar" }),
    readout: element("div", { className: "heat-readout", role: "status" }),
  };
  const { canvas, zoomIn, zoomOut, zoomFit, scaleBar, readout } = parts;
  const zoom = element("div", { className: "heat-zoom" }, zoomIn, zoomOut, zoomFit);
  const node = element("div", { className: "heat-frame" }, canvas, zoom, scaleBar, readout);
  return { node, ...parts };
}
