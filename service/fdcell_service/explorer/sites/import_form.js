// How to read a file: the import's query as a form, and the choices that the import asks for.

import { byId, chip, element } from "../shared/dom.js";

const POSITION_COLUMNS = ["latitude_column", "longitude_column", "x_column", "y_column"];
const OF_THE_FILE = ["sheet", "encoding"];

const form = byId("import-form");
const option = (value, text = value) => element("option", { value }, text);
const columnSelects = () => form.querySelectorAll("select[name$=_column]");

let columns = [];

/** A select keeps a chosen value that is not on offer, so that the form is what was sent. */
function offer(select, emptyText, values, chosen) {
  const offered = new Set([...values, chosen].filter(Boolean));
  select.replaceChildren(option("", emptyText), ...[...offered].map((value) => option(value)));
  select.value = chosen ?? "";
}

function addFilter(condition = "") {
  const column =
    columns.find((name) => condition.startsWith(`${name}=`)) ?? condition.split("=")[0];
  const select = element("select", { ariaLabel: "Filter column" });
  offer(select, "Any row", columns, column);
  const value = condition.slice(column.length + 1);
  const input = element("input", { type: "text", ariaLabel: "Filter value", value });
  byId("filters").append(element("div", { className: "filter" }, select, "is", input));
  return select;
}

function readQuery() {
  const query = new URLSearchParams([...new FormData(form)].filter(([, value]) => value.trim()));
  for (const [select, input] of [...byId("filters").children].map((row) => row.children)) {
    if (select.value) query.append("where", `${select.value}=${input.value}`);
  }
  return query;
}

/** A suggested position takes the place of every position column that was chosen. */
function withSuggestion(query, suggestion) {
  const movesSites = POSITION_COLUMNS.some((name) => name in suggestion);
  const stays = ([name]) =>
    !(name in suggestion || (movesSites && POSITION_COLUMNS.includes(name)));
  return new URLSearchParams([...[...query].filter(stays), ...Object.entries(suggestion)]);
}

let reread = null;

/** `onQuery` is called with each query that the user asks for. */
export function buildImportForm(onQuery) {
  reread = onQuery;
  form.onsubmit = (event) => {
    event.preventDefault();
    reread(readQuery());
  };
  // Another sheet has other columns.
  form.elements.sheet.onchange = () =>
    reread(new URLSearchParams([...readQuery()].filter(([name]) => OF_THE_FILE.includes(name))));
  byId("add-filter").onclick = () => addFilter().focus();
  byId("import-reset").onclick = () => reread(new URLSearchParams());
}

/** Show `query`, with what the file offers, what was `used` unasked, and what is still `asked`. */
export function showImportForm(query, offers, { used = {}, asked = [], suggestions = [] }) {
  columns = offers.columns;
  const automatic = (name) =>
    used[name] && !query.has(name) ? `Automatic: ${used[name]}` : "Automatic";
  for (const select of columnSelects()) {
    offer(select, automatic(select.name), columns, query.get(select.name));
  }
  const { sheet, crs, bbox, encoding } = form.elements;
  offer(sheet, automatic("sheet"), offers.sheets, query.get("sheet"));
  sheet.closest("label").hidden = offers.sheets.length < 2 && !query.has("sheet");
  Object.assign(crs, { value: query.get("crs") ?? "", placeholder: automatic("crs") });
  encoding.value = query.get("encoding") ?? "";
  bbox.value = query.get("bbox") ?? "";
  byId("filters").replaceChildren();
  for (const condition of query.has("where") ? query.getAll("where") : [""]) addFilter(condition);
  for (const control of form.querySelectorAll("[name]")) {
    control.classList.toggle("asked", asked.includes(control.name));
  }
  for (const input of byId("filters").querySelectorAll("input")) {
    input.classList.toggle("asked", asked.includes("where"));
  }
  const suggest = ({ label, query: added }) =>
    chip(added.sheet ? `${added.sheet}: ${label}` : label, "Read the file this way", () =>
      reread(withSuggestion(query, added)),
    );
  byId("import-suggestions").replaceChildren(...suggestions.map(suggest));
}
