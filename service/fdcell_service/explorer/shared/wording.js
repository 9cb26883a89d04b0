// The API's words as the form's: titles for field names, and no JSON.

import { FIELDS, FORM_FIELDS, METRICS, RECEIVERS, STUDY_FIELDS } from "./spec.js";
import { valueOf } from "./state.js";
import { inPlannersTerms } from "./terms.js";

/** What is sent for a number box whose text the browser withholds. */
export const NOT_A_NUMBER = "not a number";

const CHOICE_WORDS = new Map([
  [true, "on"],
  [false, "off"],
  ["bs", "base station"],
  ["uplink", "uplink user"],
  ["mmse", "MMSE"],
  ["mrc", "MRC"],
]);

export const choiceWords = (value) => CHOICE_WORDS.get(value) ?? `${value}`.replaceAll("_", " ");

export const titleOf = (name) => `“${FORM_FIELDS.get(name).title}”`;

export const listed = (items, type = "conjunction") =>
  new Intl.ListFormat("en-GB", { type }).format(items);

function nameWords(name) {
  if (FORM_FIELDS.has(name)) return titleOf(name);
  if (METRICS.has(name)) return `“${METRICS.get(name).description}”`;
  return FIELDS.get("propagation").choices.includes(name) ? `“${choiceWords(name)}”` : name;
}

/** A study's field, as the API writes it within its object: `antenna.rows`. */
function pathWords(path, name) {
  return STUDY_FIELDS.get(name)?.path.join(".") === path ? titleOf(name) : path;
}

/** In order. "Null" is also a verb, and "propagation" an ordinary word. */
const REWRITES = [
  [/, without quotes/g, ""],
  [/\bwith propagation /g, "with "],
  [/^propagation(?= must)/, titleOf("propagation")],
  [/^pattern( has .*? and )otherwise\b/, "This pattern$1that of the other sites"],
  [/\bazimuths_deg\b/g, "azimuths"],
  // The form has no box for the users' area, so advice to give one is left out.
  [/, and keep users inside with users\.area\b| or give users\.area\b/g, ""],
  [/\busers\.area\b/g, "the users' area"],
  [/\b[a-z_]+\.([a-z\d_]+)\b/g, pathWords],
  [/^(seed|rows|sectors|alpha|receiver)(?= must)/, titleOf],
  [/\b[a-z][a-z\d]*(_[a-z\d]+)+\b/g, nameWords],
  [/(” is|\bIf) null\b/g, "$1 empty"],
  [/\bnull(?= for )|(?<= or )null(?=[.,;]|$)/g, "empty"],
  [/\b(is|are) null\b/g, "$1 left out"],
  [/\btrue or false\b/g, "on or off"],
  [/(?<=” to )"(\w+)"/g, (_, choice) => `“${choiceWords(choice)}”`],
  [/\bat \/v1\/sites\b(?!\/)/g, "under “A link at each site”"],
  [/\(\/v1\/networks\b[^)]*\)/g, "(“Whole network”)"],
];

/** What the API quotes back after "got" is the user's own text, and stays as it is. */
export function formWords(text) {
  const [, words, got] = text.match(/^(.*?)(; got .*)?$/s);
  const rewritten = inPlannersTerms(
    REWRITES.reduce((sofar, rewrite) => sofar.replace(...rewrite), words),
  );
  if (got?.includes(NOT_A_NUMBER)) return `${rewritten}.`;
  return rewritten + (got?.replace(/(?<=^; got -?\d+)\.0(?=\.$)/, "") ?? "");
}

export const inFormWords = (notes) =>
  notes.map((note) => ({ ...note, message: formWords(note.message) }));

/** The receiver whose nulls an error sets against its antennas, if it does. */
const overdrawnReceiver = ({ code, field }) =>
  code === "too_many_nulls" && RECEIVERS.find(({ antennas }) => antennas === field);

/** Only the mends that the form has room for. */
function nullMends({ antennas, cancel_own, cancel_nearest }, scenario) {
  const mends = [
    valueOf(scenario, antennas) < FIELDS.get(antennas).max && `raise ${titleOf(antennas)}`,
    valueOf(scenario, cancel_nearest) && `lower ${titleOf(cancel_nearest)}`,
    valueOf(scenario, cancel_own) && `turn off ${titleOf(cancel_own)}`,
  ];
  return listed(mends.filter(Boolean), "disjunction");
}

export function fieldErrorWords(error, scenario) {
  const receiver = overdrawnReceiver(error);
  if (!receiver) return formWords(error.detail);
  return `The nulls leave no antenna to receive with: ${nullMends(receiver, scenario)}.`;
}

/** A problem that is at no field of the form, such as a chart's range. */
export function otherProblemWords({ errors, message }) {
  const error = errors[0] ?? { detail: message };
  const receiver = overdrawnReceiver(error);
  if (receiver) return `${titleOf(receiver.antennas)} is too low for the nulls that are asked for.`;
  return formWords(error.detail.replace(/^At \w+ = [^:]*: /, ""));
}
