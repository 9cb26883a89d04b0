// The scenario form.

import { byId, element, setText } from "../shared/dom.js";
import { FIELDS, FORM_FIELDS, STUDY_FIELDS } from "../shared/spec.js";
import { leastOf, parseValue, valueOf, withoutDefaults } from "../shared/state.js";
import {
  choiceWords,
  fieldErrorWords,
  formWords,
  NOT_A_NUMBER,
  otherProblemWords,
} from "../shared/wording.js";
import { arrange, reveal } from "./arrangement.js";

const EMPTY_WORDS = {
  bs_height_m: "law's own",
  shadowing_db: "law's own",
  range_m: "law's own",
  min_distance_m: "law's own",
  p0_dbm: "law's own",
  alpha: "law's own",
  map_spacing_m: "auto",
  seed: "drawn",
};

const rows = new Map();

/** What an empty box stands for. */
export function placeholder(name, scenario) {
  if (name === "noise_dbm" && valueOf(scenario, "bandwidth_mhz") !== null) return "thermal";
  return EMPTY_WORDS[name] ?? FORM_FIELDS.get(name).fallback ?? "none";
}

function control(field) {
  if (field.type === "boolean") return element("input", { type: "checkbox" });
  if (field.choices) {
    const option = (value) => element("option", { value }, choiceWords(value));
    return element("select", {}, ...field.choices.map(option));
  }
  const { min, max, type } = field;
  const step = type === "integer" ? 1 : "any";
  return element("input", { type: "number", min, max, step });
}

function showHelp(name, isShown) {
  byId(`${name}-help`).hidden = !isShown;
  byId(`${name}-ask`).ariaExpanded = isShown;
}

/** It is no tab stop, or the form would have twice as many: "Show help" serves the keyboard. */
function helpButton(name) {
  const onclick = () => {
    showHelp(name, byId(`${name}-help`).hidden);
    byId(`${name}-help`).scrollIntoView({ block: "nearest" });
  };
  const aria = { ariaLabel: `Help on ${FORM_FIELDS.get(name).title}`, ariaExpanded: false };
  return element(
    "button",
    { id: `${name}-ask`, type: "button", tabIndex: -1, onclick, ...aria },
    "?",
  );
}

function toggleAllHelp({ target }) {
  const isShown = target.ariaPressed !== "true";
  target.ariaPressed = isShown;
  for (const name of FORM_FIELDS.keys()) showHelp(name, isShown);
}

function row(name, field) {
  const range = field.choices ? "" : ` Range: ${field.min} to ${field.max}.`;
  const input = Object.assign(control(field), { id: name, name });
  input.setAttribute("aria-describedby", `${name}-error ${name}-help`);
  const help = formWords(field.description) + range;
  const unit = field.unit ? [" ", element("span", { className: "unit" }, `(${field.unit})`)] : [];
  return element(
    "div",
    { className: "field", title: help },
    element("label", { htmlFor: name }, field.title, ...unit),
    helpButton(name),
    input,
    element("p", { id: `${name}-help`, className: "hint", hidden: true }, help),
    element("p", { id: `${name}-error`, className: "error", role: "alert" }),
  );
}

export function buildForm() {
  for (const [name, field] of FORM_FIELDS) rows.set(name, row(name, field));
  byId("folded").append(...rows.values());
  byId("all-help").onclick = toggleAllHelp;
}

/** Fill in the scenario's fields, or else those of `fields`. */
export function fillForm(values, fields = FIELDS) {
  for (const [name, { type }] of fields) {
    const value = valueOf(values, name);
    if (type === "boolean") byId(name).checked = value === true;
    else byId(name).value = value ?? "";
  }
}

/** A hidden field keeps its value, for when it is used again. */
export function showUsedFields(state) {
  const { scenario } = state;
  arrange(rows, state);
  for (const name of FORM_FIELDS.keys()) {
    if (byId(name).type !== "number") continue;
    byId(name).placeholder = placeholder(name, scenario);
    byId(name).min = leastOf(name, scenario);
  }
}

/** The fields that differ from their defaults. An empty box is the default. */
export function readForm(fields = FIELDS) {
  const values = {};
  for (const [name, { type }] of fields) {
    const input = byId(name);
    if (type === "boolean") values[name] = input.checked;
    else if (input.validity.badInput) values[name] = NOT_A_NUMBER;
    else if (input.value) values[name] = parseValue(name, input.value);
  }
  return withoutDefaults(values);
}

/** The part of the state that a box of the form belongs to, as it now reads. */
export const readEdit = ({ name }) =>
  STUDY_FIELDS.has(name) ? { study: readForm(STUDY_FIELDS) } : { scenario: readForm() };

/** Show each error at its field, clearing the others. Returns the fields that have one. */
export function showFieldErrors(errors) {
  setText("glance-error", "");
  return [...FORM_FIELDS.keys()].filter((name) => {
    const place = `/${FORM_FIELDS.get(name).path.join("/")}`;
    const error = errors.find(({ pointer }) => pointer === place);
    byId(`${name}-error`).textContent = error ? fieldErrorWords(error, readForm()) : "";
    byId(name).setAttribute("aria-invalid", Boolean(error));
    if (error) reveal(rows.get(name));
    return error;
  });
}

/** Show a problem's errors at their fields, and return what to say where the answer would be. */
export function problemWords(problem, showsOlder) {
  const titles = showFieldErrors(problem.errors).map((name) => FORM_FIELDS.get(name).title);
  const message = titles.length
    ? `Check the form: ${titles.join(", ")}.`
    : otherProblemWords(problem);
  setText("glance-error", message);
  return message + (showsOlder ? " What is greyed out is not for this input." : "");
}
