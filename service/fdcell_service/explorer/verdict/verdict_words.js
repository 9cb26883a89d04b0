// A verdict's headline figures as the page prints them, each with its line of detail.

import { capitalised, times } from "../shared/numbers.js";

export function gainWords({ rate_gain, relay_rate_gain }) {
  if (rate_gain === null) return ["No figure", "The rates are too low to compare."];
  const relay = relay_rate_gain === null ? "" : ` As a relay: ${times(relay_rate_gain)}.`;
  const detail = `Uplink and downlink rates added, over half duplex's.${relay}`;
  return [capitalised(times(rate_gain)), detail];
}

/** With the self-interference nulled, the need rests on what the model takes for granted. */
function nullingCaveat({ bs_cancel_si, si_estimation_error_db }) {
  if (!bs_cancel_si) return "";
  const estimate = si_estimation_error_db === null ? "a perfect channel estimate and " : "";
  return ` This assumes ${estimate}a receiver that never saturates; a real one may need far more.`;
}

/** The need is rounded up and the margin down, so that the figure shown is enough. */
export function attenuationWords({ attenuation_needed_db: neededDb, scenario }) {
  if (neededDb === null)
    return ["Out of reach", "Attenuation alone cannot make full duplex pay both ways."];
  const caveat = nullingCaveat(scenario);
  if (neededDb === 0)
    return [caveat ? "0 dB, in theory" : "0 dB", `Full duplex pays at any attenuation.${caveat}`];
  const roundedDown = (db) => Math.floor(Number((10 * db).toFixed(6))) / 10;
  const marginDb = roundedDown(scenario.si_attenuation_db - neededDb);
  const margin = `${Math.abs(marginDb).toFixed(1)} dB ${marginDb < 0 ? "too little" : "to spare"}`;
  return [
    `${(-roundedDown(-neededDb)).toFixed(1)} dB`,
    `To pay both ways. You have ${scenario.si_attenuation_db} dB: ` +
      `${marginDb ? margin : "just enough"}.${caveat}`,
  ];
}
