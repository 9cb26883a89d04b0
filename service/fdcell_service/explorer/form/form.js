// The scenario form.

import { byId, element, setText } from "../shared/dom.js";
import { FIELDS } from "../shared/spec.js";
import {
  isUsed,
  leastOf,
  parseValue,
  SITES_VIEW,
  valueOf,
  withoutDefaults,
} from "../shared/state.js";
import {
  choiceWords,
  fieldErrorWords,
  formWords,
  NOT_A_NUMBER,
  otherProblemWords,
} from "../shared/wording.js";

/** A field goes in the first group that it matches. */
const GROUPS = [
  ["Nulling", /cancel/],
  ["Antennas", /antennas/],
  ["Self-interference", /^si_/],
  ["Propagation", /propagation|loss|carrier|height|shadowing|isolation/],
  ["Links", /power|distance|placement/],
  ["Network", /./],
];
const DISPLAY_ORDER = [5, 2, 3, 4, 1, 0];
/** These come before the fields that they show and hide. */
const LEADING = ["density_per_km2", "propagation", "bandwidth_mhz"];

/** What an empty box stands for. */
export function placeholder(name, scenario) {
  if (name === "noise_dbm" && valueOf(scenario, "bandwidth_mhz") !== null) return "thermal";
  if (name === "bs_height_m" || name === "shadowing_db") return "law's own";
  return FIELDS.get(name).fallback ?? "none";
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
  const aria = { ariaLabel: `Help on ${FIELDS.get(name).title}`, ariaExpanded: false };
  return element(
    "button",
    { id: `${name}-ask`, type: "button", tabIndex: -1, onclick, ...aria },
    "?",
  );
}

function toggleAllHelp({ target }) {
  const isShown = target.ariaPressed !== "true";
  target.ariaPressed = isShown;
  for (const name of FIELDS.keys()) showHelp(name, isShown);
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
  const sets = GROUPS.map(([title]) => element("fieldset", {}, element("legend", {}, title)));
  for (const name of new Set([...LEADING, ...FIELDS.keys()])) {
    sets[GROUPS.findIndex(([, pattern]) => pattern.test(name))].append(row(name, FIELDS.get(name)));
  }
  byId("fields").append(...DISPLAY_ORDER.map((index) => sets[index]));
  byId("all-help").onclick = toggleAllHelp;
}

export function fillForm(scenario) {
  for (const [name, { type }] of FIELDS) {
    const value = valueOf(scenario, name);
    if (type === "boolean") byId(name).checked = value === true;
    else byId(name).value = value ?? "";
  }
}

/** A hidden field keeps its value, for when it is used again. A site list needs no density. */
export function showUsedFields({ scenario, view }) {
  for (const name of FIELDS.keys()) {
    const isReplaced = view === SITES_VIEW && name === "density_per_km2";
    byId(name).closest(".field").hidden = isReplaced || !isUsed(name, scenario);
    if (byId(name).type !== "number") continue;
    byId(name).placeholder = placeholder(name, scenario);
    byId(name).min = leastOf(name, scenario);
  }
}

/** The fields that differ from their defaults. An empty box is the default. */
export function readForm() {
  const scenario = {};
  for (const [name, { type }] of FIELDS) {
    const input = byId(name);
    if (type === "boolean") scenario[name] = input.checked;
    else if (input.validity.badInput) scenario[name] = NOT_A_NUMBER;
    else if (input.value) scenario[name] = parseValue(name, input.value);
  }
  return withoutDefaults(scenario);
}

/** Show each error at its field, clearing the others. Returns the fields that have one. */
export function showFieldErrors(errors) {
  setText("glance-error", "");
  return [...FIELDS.keys()].filter((name) => {
    const error = errors.find(({ pointer }) => pointer === `/scenario/${name}`);
    byId(`${name}-error`).textContent = error ? fieldErrorWords(error, readForm()) : "";
    byId(name).setAttribute("aria-invalid", Boolean(error));
    return error;
  });
}

/** Show a problem's errors at their fields, and return what to say where the answer would be. */
export function problemWords(problem, showsOlder) {
  const titles = showFieldErrors(problem.errors).map((name) => FIELDS.get(name).title);
  const message = titles.length
    ? `Check the form: ${titles.join(", ")}.`
    : otherProblemWords(problem);
  setText("glance-error", message);
  return message + (showsOlder ? " What is greyed out is not for this input." : "");
}
