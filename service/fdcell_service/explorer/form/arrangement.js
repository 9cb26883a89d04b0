// Which fields each view shows first, which it folds away, and which it hides.

import { byId, element } from "../shared/dom.js";
import { FORM_FIELDS, STUDY_FIELDS } from "../shared/spec.js";
import { isUsed, NETWORK_VIEW, SITES_VIEW, valueOf } from "../shared/state.js";
import { isUsedInStudy } from "../shared/study_state.js";

const LINK_LEADING = [
  "propagation",
  "uplink_distance_m",
  "downlink_distance_m",
  "uplink_power_dbm",
  "bs_power_dbm",
  "bs_rx_antennas",
  "si_attenuation_db",
  "half_duplex_downlink_share",
];
const NETWORK_LEADING = [
  "spacing_m",
  "propagation",
  "downlink_load",
  "uplink_load",
  "si_attenuation_db",
  "bs_power_dbm",
  "bs_rx_antennas",
  "indoor_share",
];
/** A folded field goes in the first group that its place in a request matches. */
const GROUPS = [
  ["Nulling", /cancel|estimation/],
  ["Antennas", /antenna|receiver/],
  ["Users", /^users|placement/],
  ["Uplink power", /^power_control|uplink_power/],
  ["Subband full duplex", /^subband/],
  ["Propagation", /loss|carrier|height|shadowing|isolation|k_factor/],
  ["Study", /seed|half_width|map_/],
  ["Network", /./],
];
const DISPLAY_ORDER = [7, 1, 2, 3, 5, 4, 0, 6];
/** In their groups, these come before the fields that they show and hide. */
const FIRST = ["density_per_km2", "bandwidth_mhz", "bs_cancel_si"];
/** Each of these acts only while another field is on. A chart may turn that on, so it is sent. */
const SWITCHES = { si_estimation_error_db: "bs_cancel_si", bs_cancel_target: "bs_cancel_nearest" };

let arranged = null;

/** Put each row of `rows`, a map by field name, in its place for this view. */
function place(rows, leading) {
  const sets = GROUPS.map(([title]) => element("fieldset", {}, element("legend", {}, title)));
  for (const name of new Set([...FIRST, ...rows.keys()])) {
    const path = FORM_FIELDS.get(name).path.join("/");
    sets[GROUPS.findIndex(([, pattern]) => pattern.test(path))].append(rows.get(name));
  }
  byId("leading").replaceChildren(...leading.map((name) => rows.get(name)));
  byId("folded").replaceChildren(...DISPLAY_ORDER.map((index) => sets[index]));
}

function isShown(name, state) {
  const { view, scenario } = state;
  if (STUDY_FIELDS.has(name)) return view === NETWORK_VIEW && isUsedInStudy(name, state);
  if (view === NETWORK_VIEW && FORM_FIELDS.get(name).isLinksOnly) return false;
  if (view === SITES_VIEW && name === "density_per_km2") return false;
  return isUsed(name, scenario) && (!SWITCHES[name] || Boolean(valueOf(scenario, SWITCHES[name])));
}

export function arrange(rows, state) {
  const leading = state.view === NETWORK_VIEW ? NETWORK_LEADING : LINK_LEADING;
  if (leading !== arranged) place(rows, leading);
  arranged = leading;
  for (const [name, row] of rows) row.hidden = !isShown(name, state);
}

/** Bring a field that has an error into the open. */
export function reveal(row) {
  row.hidden = false;
  if (byId("more").contains(row)) byId("more").open = true;
}
