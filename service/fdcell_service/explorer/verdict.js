// The answer in plain words: does full duplex pay, and what would it take?

import { call, latestOnly, onProblem } from "./api.js";
import { byId, setText, showNotes } from "./dom.js";
import { showFieldErrors } from "./form.js";
import { FIELDS } from "./spec.js";

const nextRound = latestOnly();
const PARTS = ["headline", "summary", "success", "attenuation", "receiver"];
const USABLE_SUCCESS = 0.01;

function percent(probability) {
  if (probability > 0.999) return "over 99.9%";
  return probability < 0.001 ? "under 0.1%" : `${(100 * probability).toFixed(1)}%`;
}
const times = (gain) => (gain === null ? "an unknown multiple of" : `${gain.toFixed(2)}×`);
const sentence = (text) => text[0].toUpperCase() + text.slice(1);

function headline({ gain, end_to_end_gain: both, uplink_success, half_duplex_uplink_success }) {
  if (gain === null || Math.max(uplink_success, half_duplex_uplink_success) < USABLE_SUCCESS) {
    return ["bad", "The uplink fails in both modes"];
  }
  if (gain <= 1) return ["bad", "Full duplex does not pay here"];
  if (both === null || both <= 1) return ["mixed", "Full duplex pays on the uplink only"];
  return ["good", "Full duplex pays here"];
}

function showThroughput(answer) {
  const [tone, text] = headline(answer);
  byId("headline").dataset.tone = tone;
  setText("headline", text);
  setText(
    "summary",
    `It carries ${times(answer.gain)} the throughput of half duplex on the uplink ` +
      `(${answer.full_duplex_bps_per_hz.toFixed(2)} against ` +
      `${answer.half_duplex_bps_per_hz.toFixed(2)} bit/s/Hz a cell), ` +
      `and ${times(answer.end_to_end_gain)} over both hops.`,
  );
}

function showSuccess({ uplink, downlink, end_to_end }) {
  setText("success", sentence(`${percent(uplink.success)} up, ${percent(downlink.success)} down`));
  const both = `${(Math.floor(1000 * end_to_end.success_at_least) / 10).toFixed(1)}%`;
  setText("success-detail", `The chance that both do is at least ${both}.`);
}

function showAttenuation({ intervals, crossings, scenario }) {
  if (!intervals.length) {
    setText("attenuation", "None is enough");
    setText("attenuation-detail", "Interference from other cells outweighs the doubled bandwidth.");
    return;
  }
  const neededDb = intervals.at(-1).low;
  const marginDb = scenario.si_attenuation_db - neededDb;
  setText("attenuation", crossings.length ? `${neededDb.toFixed(1)} dB` : "Any will do");
  setText(
    "attenuation-detail",
    `For the uplink to break even. You have ${scenario.si_attenuation_db} dB: ` +
      `${Math.abs(marginDb).toFixed(1)} dB ${marginDb < 0 ? "too little" : "to spare"}.`,
  );
}

function receiverWords(nullsOwn, ownName, nearest, kind) {
  const others = nearest === 1 ? `the nearest ${kind}` : `the ${nearest} nearest ${kind}s`;
  const nulls = [nullsOwn && ownName, nearest && others].filter(Boolean);
  return nulls.length ? `null ${nulls.join(" and ")}` : "combine all antennas";
}

function showReceivers({ uplink, downlink, scenario }, useSettings) {
  const settings = { ...uplink[0].settings, ...downlink[0].settings };
  const kind = settings.bs_cancel_target === "bs" ? "base station" : "uplink node";
  const up = receiverWords(
    settings.bs_cancel_si,
    "self-interference",
    settings.bs_cancel_nearest,
    kind,
  );
  const down = receiverWords(
    settings.downlink_cancel_inter_node,
    "the cell's uplink node",
    settings.downlink_cancel_nearest,
    "base station",
  );
  setText("receiver", uplink.length > 1 ? sentence(up) : "One antenna, no choice");
  setText(
    "receiver-detail",
    (uplink.length > 1
      ? `The uplink then succeeds ${percent(uplink[0].success)}.`
      : "With two or more, a base station can null interferers.") +
      (downlink.length > 1
        ? ` The downlink node should ${down}: ${percent(downlink[0].success)}.`
        : ""),
  );
  if (!settings.bs_cancel_nearest) delete settings.bs_cancel_target;
  byId("use-receiver").hidden = Object.entries(settings).every(([k, v]) => scenario[k] === v);
  byId("use-receiver").onclick = () => useSettings(settings);
}

function markStale(ids, stale) {
  for (const id of ids) (byId(id).closest("dl > div") ?? byId(id)).classList.toggle("stale", stale);
}

function showProblem(problem) {
  const titles = showFieldErrors(problem.errors).map((name) => FIELDS.get(name).title);
  const message = titles.length ? `Check the form: ${titles.join(", ")}.` : problem.message;
  setText("verdict-error", `${message} What is greyed out is not for this input.`);
}

/** Drop the answers under way, and grey out those on show. */
export function invalidateVerdict() {
  markStale(PARTS, true);
  byId("use-receiver").hidden = true;
  return nextRound();
}

export function updateVerdict(scenario, useSettings) {
  const signal = invalidateVerdict();
  const notes = [];
  let failed = false;
  const ask = (route, parts, show, extra) =>
    call(`v1/${route}`, { body: { scenario, ...extra }, signal })
      .then((answer) => {
        show(answer, useSettings);
        markStale(parts, false);
        if (!failed) {
          showFieldErrors([]);
          setText("verdict-error", "");
        }
        // No bound is shown here, and the solution's notes are about other attenuations.
        if (route !== "solve")
          notes.push(...answer.notes.filter(({ code }) => !code.includes("bound")));
        showNotes(
          "verdict-notes",
          notes.toSorted((a, b) => a.code.localeCompare(b.code)),
        );
      })
      .catch(
        onProblem((problem) => {
          failed = true;
          showProblem(problem);
        }),
      );
  ask("throughput", ["headline", "summary"], showThroughput);
  ask("success-probability", ["success"], showSuccess);
  ask("solve", ["attenuation"], showAttenuation, {
    vary: "si_attenuation_db",
    metric: "throughput_gain",
    target: 1,
  });
  ask("receivers", ["receiver"], showReceivers);
}
