// The heat map's menus: which scheme, which direction, and its rate or its change.

import { element } from "../shared/dom.js";
import { schemeLabels } from "./layer.js";

const option = (value, text) => element("option", { value }, text);

export function createMenus(onchange) {
  const menu = (name, ariaLabel, ...options) =>
    element("select", { name, ariaLabel, onchange }, ...options);
  const scheme = menu("scheme", "Scheme on the map");
  const direction = menu(
    "direction",
    "Direction on the map",
    option("uplink", "Uplink"),
    option("downlink", "Downlink"),
  );
  const change = option("change", "Change");
  const measure = menu("measure", "What the map shows", option("rate", "Rate"), change);
  const node = element("div", { className: "heat-menus" }, scheme, direction, measure);

  return {
    node,

    /** The choice stays if its scheme does. Otherwise it is the first after the baseline. */
    offer(schemes) {
      const labels = schemeLabels(schemes);
      if (`${labels}` === `${[...scheme.options].map(({ value }) => value)}`) return;
      const chosen = scheme.value;
      scheme.replaceChildren(
        ...labels.map((label, index) => option(label, index ? label : `${label} (baseline)`)),
      );
      scheme.value = labels.includes(chosen) ? chosen : (labels[1] ?? labels[0]);
    },

    choose(index) {
      if (index in scheme.options) scheme.selectedIndex = index;
    },

    /** The baseline has no change from itself, so it shows its rate. */
    read() {
      change.disabled = scheme.selectedIndex === 0;
      if (change.disabled) measure.value = "rate";
      return {
        scheme: scheme.selectedIndex,
        direction: direction.value,
        isChange: measure.value === "change",
      };
    },
  };
}
