// The table of schemes, which both edits them and compares them.

import { byId } from "../shared/dom.js";
import { curveStyle } from "./distribution.js";
import { DEFAULT_OTHERWISE, MOST_SCHEMES } from "../shared/spec.js";
import { formWords } from "../shared/wording.js";
import { SchemeRow } from "./scheme_row.js";
import { slotLegend } from "./slots.js";

/** A new row starts as the first of these that is not in the table. */
const SUGGESTED = ["DDDSU", "XXXXU", "FFFFU", "BBBBB", "BBBBU", "XXXXX", "DXXXU", "DDSUU", "DSUUU"];

let rows = [];
let onChange = null;

const schemes = () => rows.map((row) => row.scheme);
const keyOf = (scheme) =>
  JSON.stringify(
    scheme.site_ids?.length
      ? [scheme.pattern, scheme.site_ids, scheme.otherwise ?? DEFAULT_OTHERWISE]
      : (scheme.pattern ?? scheme),
  );

function showFigures() {
  const all = rows.map((row) => row.figures).filter(Boolean);
  for (const row of rows) row.showFigures(all);
}

function newRow(scheme) {
  const onEdit = () => onChange(schemes(), { isTyped: true });
  const row = new SchemeRow(scheme, { onEdit, onRemove: remove });
  byId("schemes").append(row.node);
  return row;
}

function remove(row) {
  rows = rows.filter((other) => other !== row);
  row.node.remove();
  showFigures();
  onChange(schemes(), { isTyped: false });
  byId("add-scheme").focus();
}

function add() {
  const pattern = SUGGESTED.find((each) => !schemes().includes(each)) ?? SUGGESTED[0];
  rows.push(newRow(pattern));
  showFigures();
  onChange(schemes(), { isTyped: false });
  rows.at(-1).pattern.focus();
  rows.at(-1).pattern.select();
}

/** Rows are made anew only for schemes from elsewhere, and keep the figures of those that stay. */
export function showSchemes(wanted) {
  if (`${wanted.map(keyOf)}` !== `${schemes().map(keyOf)}`) {
    const known = new Map(rows.map((row) => [keyOf(row.scheme), row.figures]));
    for (const row of rows) row.node.remove();
    rows = wanted.map(newRow);
    for (const row of rows) row.figures = known.get(keyOf(row.scheme)) ?? null;
    showFigures();
  }
  rows.forEach((row, index) => {
    const { name, isDashed } = curveStyle(index);
    row.key.style.borderTop = `3px ${isDashed ? "dotted" : "solid"} var(--${name})`;
    row.showScheme(index, rows.length === 1);
  });
  byId("add-scheme").disabled = rows.length >= MOST_SCHEMES;
}

/** `results` has one for each row. */
export function showSchemeResults(results) {
  rows.forEach((row, index) => (row.figures = results[index]));
  showFigures();
}

/** Show each error at its scheme, clearing the others. Returns their places, from 1. */
export function showSchemeErrors(errors) {
  return rows.flatMap((row, index) => {
    const error = errors.find(({ pointer }) => `${pointer}/`.startsWith(`/schemes/${index}/`));
    row.showError(error ? formWords(error.detail) : "", error?.pointer.split("/")[3]);
    return error ? [index + 1] : [];
  });
}

/** `listener` gets the schemes after each edit, and whether it `isTyped`. */
export function buildSchemes(listener) {
  onChange = listener;
  byId("add-scheme").onclick = add;
  byId("slot-legend").append(...slotLegend());
}
