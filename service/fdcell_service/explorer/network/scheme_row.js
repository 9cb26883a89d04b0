// One scheme in the table: the boxes that edit it, and room for its figures.

import { element } from "../shared/dom.js";
import { DEFAULT_OTHERWISE } from "../shared/spec.js";
import { figureCells } from "./figures.js";
import { drawSlots } from "./slots.js";

const COLUMNS = 9;

const patternBox = (className, value) =>
  element("input", { type: "text", className, value, spellcheck: false, autocomplete: "off" });
const patternIn = (box) => box.value.trim().toUpperCase();
const button = (className, text, title, onclick) =>
  element("button", { type: "button", className, title, onclick }, text);
const wideRow = (className, ...children) =>
  element("tr", { className }, element("td", { colSpan: COLUMNS }, ...children));

export class SchemeRow {
  /** The last figures that the API gave for this row, or null. */
  figures = null;

  constructor(scheme, { onEdit, onRemove }) {
    const { pattern = scheme, site_ids = [], otherwise = DEFAULT_OTHERWISE } = scheme;
    this.pattern = patternBox("pattern", pattern);
    this.otherwise = patternBox("otherwise", otherwise);
    this.siteIds = element("textarea", { rows: 3, value: site_ids.join("\n"), spellcheck: false });
    this.key = element("span", { className: "curve-key" });
    this.frame = element("span");
    this.words = element("summary", { className: "words from-study" });
    this.why = element("details", {}, this.words);
    this.error = element("p", { className: "error", role: "alert" });
    this.where = button("where", "", "Choose the sites that run it", () => this.toggleSites());
    this.where.ariaExpanded = false;
    this.remove = button("remove", "×", "Remove this scheme", () => onRemove(this));
    this.head = element(
      "th",
      { scope: "row" },
      element("div", {}, this.key, this.pattern, this.frame, this.where),
    );
    this.tail = element("td", { className: "tail" }, this.remove);
    this.line = element("tr", { className: "line" });
    this.sites = wideRow(
      "some-sites",
      element("label", {}, "Only at these sites, one id a line", this.siteIds),
      element("label", {}, "The other sites run", this.otherwise),
    );
    this.sites.hidden = true;
    this.line.append(this.head, this.tail);
    const said = wideRow("said", this.why, this.error);
    this.node = element("tbody", { oninput: onEdit }, this.line, this.sites, said);
  }

  get scheme() {
    const pattern = patternIn(this.pattern);
    const site_ids = this.siteIds.value.split("\n").filter((id) => id.trim());
    return site_ids.length ? { pattern, site_ids, otherwise: patternIn(this.otherwise) } : pattern;
  }

  toggleSites(isOpen = this.sites.hidden) {
    this.sites.hidden = !isOpen;
    this.where.ariaExpanded = isOpen;
  }

  /** Draw the scheme as it is typed, at this place in the table. */
  showScheme(index, isAlone) {
    const count = new Set(this.scheme.site_ids).size;
    this.frame.replaceChildren(drawSlots(patternIn(this.pattern)));
    this.where.textContent = count ? `at ${count} site${count > 1 ? "s" : ""}` : "all sites";
    this.pattern.ariaLabel = `Slots of scheme ${index + 1}`;
    this.remove.ariaLabel = `Remove scheme ${index + 1}`;
    this.remove.disabled = isAlone;
  }

  /** The boxes stay in place, so that one that is being typed in keeps the focus. */
  showFigures(all) {
    while (this.head.nextSibling !== this.tail) this.head.nextSibling.remove();
    this.head.after(...figureCells(this.figures, all));
    this.words.textContent = this.figures?.summary ?? "";
    this.why.inert = !this.figures;
  }

  /** `part` is the field of a scheme that the error is at, if it is at one. */
  showError(message, part) {
    const atFault = { site_ids: this.siteIds, otherwise: this.otherwise }[part] ?? this.pattern;
    for (const box of [this.pattern, this.siteIds, this.otherwise]) {
      box.ariaInvalid = Boolean(message) && box === atFault;
    }
    this.error.textContent = message;
    if (atFault !== this.pattern) this.toggleSites(true);
  }
}
