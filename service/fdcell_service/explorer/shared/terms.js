// The planner's terms for the paper's, and titles for the fields that the spec only names.

/** In order. A base station's nulls go to other base stations as well as to users. */
const TERMS = [
  [/\b(?<=Nearest |[Kk]ind of )node(?=s?\b)/g, "interferer"],
  [/\bnode(?=s?\b)/g, "user"],
  [/\bNode(?=s?\b)/g, "User"],
  [/\bboth hops\b/g, "both directions"],
  [/\bhop(?=s?\b)/g, "link"],
  [/(?<=assumes the [a-z]+)_(?=[a-z]+\b)/g, " "],
];

export const inPlannersTerms = (text) =>
  TERMS.reduce((sofar, term) => sofar.replace(...term), text);

export const TITLES = { half_width: "Precision", map_spacing_m: "Map pixel" };
export const UNITS = { map_spacing_m: "m" };
