// The sites as a table, sorted and searched whole, and shown a page at a time.

import { byId, element, setText } from "../shared/dom.js";
import { comparable, rateUnit } from "../shared/numbers.js";
import { VERDICTS } from "../shared/spec.js";
import { nameBeside, siteButton, verdictCell } from "./detail.js";
import {
  fullNameOf,
  length,
  limitWords,
  metricTitle,
  metricWords,
  nameOf,
  whole,
} from "./words.js";

const PAGE_ROWS = 10;
const { compare: compareText } = new Intl.Collator("en", { numeric: true });

const metricColumn = (key, title, metric = key) => ({
  key,
  title,
  metric,
  className: "number",
  value: (row) => row[metric],
  cell: (row) => [metricWords(metric, row[metric])],
});

function limitColumn(key, title) {
  const value = (row) => limitWords(row[key]);
  return { key, title, value, cell: (row) => [value(row)] };
}

/** The metric on the map gets a column if it has none. */
function columnsFor(scenario, shown, goTo) {
  const { name, suffix } = rateUnit(scenario);
  const metrics = [
    metricColumn("rate_gain", "Rate gain"),
    metricColumn("uplink", `Uplink (${name})`, `uplink_rate_${suffix}`),
    metricColumn("downlink", `Downlink (${name})`, `downlink_rate_${suffix}`),
  ];
  if (shown !== "verdict" && !metrics.some(({ metric }) => metric === shown)) {
    metrics.push(metricColumn(shown, metricTitle(shown)));
  }
  return [
    {
      key: "id",
      title: "Site",
      value: nameOf,
      cell: (row, index) => [siteButton(row, index, goTo), ...nameBeside(row)],
    },
    {
      key: "verdict",
      title: "Verdict",
      className: "site-verdict",
      value: (row) => VERDICTS.indexOf(row.verdict),
      cell: verdictCell,
    },
    ...metrics,
    limitColumn("uplink_limit", "Uplink limit"),
    limitColumn("downlink_limit", "Downlink limit"),
    {
      key: "nearest",
      title: "Nearest site",
      className: "number",
      value: (row) => row.nearest_distance_m,
      cell: ({ nearest_distance_m: metres }) => [metres === null ? "None" : length(metres)],
    },
  ];
}

export class SiteTable {
  #goTo;
  #rows = [];
  #columns = [];
  #sort = { key: "rate_gain", sign: 1 };
  #sorted = [];
  #page = 0;
  #selected = null;

  constructor(goTo) {
    this.#goTo = goTo;
    byId("site-search").oninput = () => this.#turnTo(0);
    byId("page-back").onclick = () => this.#turnTo(this.#page - 1);
    byId("page-on").onclick = () => this.#turnTo(this.#page + 1);
  }

  /** Forget the search and the page, for another list. */
  reset() {
    byId("site-search").value = "";
    this.#page = 0;
  }

  show({ rows, scenario }, shown) {
    this.#rows = rows;
    this.#columns = columnsFor(scenario, shown, this.#goTo);
    if (!this.#columns.some(({ key }) => key === this.#sort.key)) {
      this.#sort = { key: "rate_gain", sign: 1 };
    }
    const head = ({ key, title, className = "" }) =>
      element(
        "th",
        { scope: "col", className },
        element("button", { type: "button", onclick: () => this.#sortBy(key) }, title),
      );
    byId("site-heads").replaceChildren(...this.#columns.map(head));
    this.#order();
    this.#turnTo(this.#page);
  }

  select(index) {
    this.#selected = index;
    for (const line of byId("site-rows").rows) {
      line.ariaCurrent = Number(line.dataset.index) === index ? "true" : null;
    }
  }

  #sortBy(key) {
    this.#sort = { key, sign: key === this.#sort.key ? -this.#sort.sign : 1 };
    this.#order();
    this.#turnTo(0);
  }

  /** In either direction, sites with no value come last, and tied sites keep the list's order. */
  #order() {
    const { key, sign } = this.#sort;
    const { value } = this.#columns.find((column) => column.key === key);
    const values = this.#rows.map(value).map(comparable);
    const compare = typeof values[0] === "string" ? compareText : (a, b) => a - b;
    const byValue = (a, b) =>
      (values[a] === null) - (values[b] === null) || sign * compare(values[a], values[b]);
    this.#sorted = [...values.keys()].sort((a, b) => byValue(a, b) || a - b);
    this.#columns.forEach((column, i) => {
      const order = sign > 0 ? "ascending" : "descending";
      byId("site-heads").cells[i].ariaSort = column.key === key ? order : null;
    });
  }

  #turnTo(page) {
    const sought = byId("site-search").value.trim().toLowerCase();
    const found = sought
      ? this.#sorted.filter((i) => fullNameOf(this.#rows[i], i).toLowerCase().includes(sought))
      : this.#sorted;
    const lastPage = Math.ceil(found.length / PAGE_ROWS) - 1;
    this.#page = Math.max(0, Math.min(page, lastPage));
    const start = this.#page * PAGE_ROWS;
    const indices = found.slice(start, start + PAGE_ROWS);
    byId("site-rows").replaceChildren(...indices.map((index) => this.#line(index)));
    const range = `${whole(start + 1)} to ${whole(start + indices.length)} of ${whole(found.length)}`;
    setText("page-status", found.length ? range : "No site has that in its id or name.");
    const focused = document.activeElement;
    byId("page-back").disabled = this.#page === 0;
    byId("page-on").disabled = this.#page >= lastPage;
    if (focused.matches("#page-back:disabled, #page-on:disabled"))
      byId(this.#page ? "page-back" : "page-on").focus();
    this.select(this.#selected);
  }

  #line(index) {
    const cells = this.#columns.map(({ cell, className = "" }) =>
      element("td", { className }, ...cell(this.#rows[index], index)),
    );
    const line = element("tr", {}, ...cells);
    line.dataset.index = index;
    return line;
  }
}
