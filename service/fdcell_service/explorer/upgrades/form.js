// What to upgrade to, and how many sites.

import { element } from "../shared/dom.js";

const PATTERNS = {
  XXXXU: "Subband full duplex",
  BBBBU: "Full duplex",
  FFFFU: "Dynamic TDD",
};
const TITLES = {
  pattern: "Pattern",
  budget: "Most sites",
  otherwise: "Other sites' pattern",
  uplink_weight: "Uplink's weight",
};
const FIELD_NAME = /^(?:pattern|budget|otherwise)\b|\buplink_weight\b|(?<=\band )otherwise\b/g;

const labelled = (title, control) => element("label", {}, element("span", {}, title), control);

const patternBox = (name, value) =>
  element("input", { name, value, type: "text", spellcheck: false, autocapitalize: "characters" });

/** An empty or unreadable box is sent as text, so that the API says what it needs. */
const numberIn = ({ valueAsNumber }) => (Number.isNaN(valueAsNumber) ? "" : valueAsNumber);

/** The API's words about these fields, with their labels in place of their names. */
export const withTitles = (text) => text.replace(FIELD_NAME, (name) => `“${TITLES[name]}”`);

/** `buttons` stand beside the two main fields. */
export function createForm(buttons) {
  const option = (value, text) => element("option", { value }, text);
  const usual = element(
    "select",
    { name: "usual" },
    ...Object.entries(PATTERNS).map(([pattern, title]) => option(pattern, `${title}, ${pattern}`)),
    option("", "Another pattern…"),
  );
  const number = (name, limits) => element("input", { name, type: "number", ...limits });
  const fields = {
    pattern: patternBox("pattern", usual.value),
    budget: number("budget", { value: 10, min: 1, step: 1 }),
    otherwise: patternBox("otherwise", "DDDSU"),
    uplink_weight: number("uplink_weight", { value: 0.5, min: 0, max: 1, step: 0.1 }),
  };
  const ownPattern = Object.assign(labelled(TITLES.pattern, fields.pattern), { hidden: true });
  usual.onchange = () => {
    ownPattern.hidden = Boolean(usual.value);
    if (usual.value) fields.pattern.value = usual.value;
  };
  const row = (...children) => element("div", { className: "upgrades-row" }, ...children);
  const folded = element(
    "details",
    {},
    element("summary", {}, "Other sites and the score"),
    row(
      labelled(TITLES.otherwise, fields.otherwise),
      labelled(TITLES.uplink_weight, fields.uplink_weight),
      element(
        "p",
        { className: "hint" },
        "The score is a mean of users' rates that favours the worst served. " +
          "A weight of 1 counts only the uplink, and 0 only the downlink.",
      ),
    ),
  );
  const node = element(
    "form",
    { noValidate: true, autocomplete: "off", ariaLabel: "Upgrades" },
    row(
      labelled("Upgrade to", usual),
      ownPattern,
      labelled(TITLES.budget, fields.budget),
      ...buttons,
    ),
    folded,
  );

  return {
    node,

    read: () => ({
      pattern: fields.pattern.value.trim().toUpperCase(),
      budget: numberIn(fields.budget),
      otherwise: fields.otherwise.value.trim().toUpperCase(),
      uplink_weight: numberIn(fields.uplink_weight),
    }),

    /** Outline the fields that these errors point at, and unfold any that is out of sight. */
    showErrors(errors) {
      for (const [name, control] of Object.entries(fields)) {
        const isWrong = errors.some(({ pointer }) => pointer === `/${name}`);
        control.ariaInvalid = isWrong ? "true" : null;
        if (isWrong && folded.contains(control)) folded.open = true;
      }
    },
  };
}
