// A frame, drawn as its slots.

import { element } from "../shared/dom.js";
import { SLOTS } from "../shared/spec.js";

function drawSlot(letter) {
  const title = SLOTS.get(letter) ?? "not a slot";
  const slot = element("span", { className: "slot", title }, letter);
  slot.dataset.slot = SLOTS.has(letter) ? letter : "";
  return slot;
}

export function drawSlots(pattern) {
  const ariaLabel = [...pattern].map((letter) => SLOTS.get(letter) ?? letter).join(", ");
  const properties = { className: "frame", role: "img", ariaLabel };
  return element("span", properties, ...[...pattern].map(drawSlot));
}

export const slotLegend = () =>
  [...SLOTS].map(([letter, words]) => element("li", {}, drawSlot(letter), words));
