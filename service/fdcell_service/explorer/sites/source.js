// Where the list comes from, a file or an example, and what was made of it.

import { latestOnly, onProblem } from "../shared/api.js";
import { byId, chip, element, setText, showNotes } from "../shared/dom.js";
import { SITE_EXAMPLES } from "../shared/spec.js";
import { onThemeChange } from "../shared/theme.js";
import { buildImportForm, showImportForm } from "./import_form.js";
import { importWords, roleWords } from "./import_words.js";
import { importSites } from "./requests.js";
import { isOnEarth, layoutOf } from "../map/surface.js";
import { counted, whereWords, whole } from "./words.js";
import { drawLocator, loadWorld } from "../map/world.js";

const SKIPPED_ROWS_SHOWN = 200;
const RADIO_PARAMETERS = {
  bs_height_m: "height_column",
  azimuths_deg: "azimuth_column",
  bs_power_dbm: "power_column",
};
const NO_OFFERS = { columns: [], sheets: [] };

const nextRound = latestOnly();
let onList = null;
let file = null;
let offers = NO_OFFERS;
let locate = null;

/** The API lists only so many skipped rows, but its counts add up. */
const skippedCount = ({ rows_read, sites, merged, filtered }) =>
  rows_read - sites.length - merged - filtered;

function readWords(answer) {
  const { sites, rows_read, merged, filtered } = answer;
  const skipped = skippedCount(answer);
  const parts = [`${counted(sites.length, "site")} from ${counted(rows_read, "row")}`];
  if (filtered) parts.push(`${whole(filtered)} filtered out`);
  if (merged) parts.push(`${whole(merged)} merged into a site at the same place`);
  if (skipped) parts.push(`${whole(skipped)} skipped`);
  if (!merged && !skipped) parts.push("none merged or skipped");
  return `${parts.join("; ")}.`;
}

function showSkipped(skipped, count) {
  const lines = skipped
    .slice(0, SKIPPED_ROWS_SHOWN)
    .map(({ row, reason }) => `Row ${row}: ${reason}`);
  if (count > lines.length) lines.push(`And ${whole(count - lines.length)} more.`);
  byId("skipped").hidden = !count;
  setText("skipped-title", `Why ${counted(count, "row")} ${count === 1 ? "was" : "were"} skipped`);
  byId("skipped-rows").replaceChildren(...lines.map((text) => element("li", {}, text)));
}

/** Put away the list on show, so that nothing of it is taken for the next one's. */
function begin(name, words) {
  setText("list-name", name);
  setText("list-read", words);
  for (const id of ["list-place", "list-columns", "import-error", "import-suggestions"])
    setText(id, "");
  showNotes("import-notes", []);
  showSkipped([], 0);
  byId("list").hidden = false;
  byId("locator").hidden = true;
  onList(null);
  return nextRound();
}

function open(name, sites, signal, bounds = null) {
  const layout = layoutOf(sites);
  setText("list-place", whereWords(layout, bounds));
  onList({ name, sites, layout });
  if (!isOnEarth(layout.centre)) return;
  loadWorld().then(() => {
    if (signal.aborted) return;
    locate = () => drawLocator(byId("locator"), sites);
    locate();
    byId("locator").hidden = false;
  });
}

function showImported(answer, query, signal) {
  const { sites, skipped, notes, bounds, sheet, crs } = answer;
  const columns = Object.entries(answer.columns);
  const used = Object.fromEntries(
    columns.map(([role, column]) => [RADIO_PARAMETERS[role] ?? `${role}_column`, column]),
  );
  offers = { columns: answer.available_columns, sheets: answer.sheets };
  showImportForm(query, offers, { used: { ...used, sheet, crs } });
  setText("list-read", readWords(answer));
  const roles = columns.map(([role, column]) => `${roleWords(role)} from “${column}”`);
  setText("list-columns", roles.length ? `Took ${roles.join(", ")}.` : "");
  showNotes(
    "import-notes",
    notes.map((note) => ({ ...note, message: importWords(note.message) })),
  );
  showSkipped(skipped, skippedCount(answer));
  if (sites.length) open(file.name.replace(/\.[^.]*$/, ""), sites, signal, bounds);
}

function showRefusal({ message, choices }, query) {
  if (choices) {
    const known = (name) => (choices[name]?.length ? choices[name] : offers[name]);
    offers = { columns: known("columns"), sheets: known("sheets") };
    byId("import-options").open = true;
  }
  showImportForm(query, offers, { asked: choices?.parameters, suggestions: choices?.suggestions });
  setText("list-read", choices ? "Not read yet: it needs a choice." : "Not read.");
  setText("import-error", importWords(choices?.question ?? message));
  byId("import-error").classList.toggle("question", Boolean(choices));
}

function read(query) {
  if (byId("import-suggestions").contains(document.activeElement)) byId("sites-title").focus();
  const signal = begin(file.name, "Reading…");
  importSites(file, query, signal)
    .then((answer) => showImported(answer, query, signal))
    .catch(onProblem((problem) => showRefusal(problem, query)))
    .finally(() => signal.aborted || (byId("import-options").hidden = false));
}

function openFile(chosen) {
  [file, offers] = [chosen, NO_OFFERS];
  Object.assign(byId("import-options"), { hidden: true, open: false });
  read(new URLSearchParams());
}

/** A file may be dropped anywhere, since a near miss would have the browser leave the page. */
function acceptDrops(onDrop) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const light = (isLit) => document.body.classList.toggle("dropping", isLit);
  document.ondragover = (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    light(true);
  };
  document.ondragleave = () => light(false);
  document.ondrop = (event) => {
    light(false);
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    onDrop();
    openFile(event.dataTransfer.files[0]);
  };
}

/** `listener` gets each list, and null while there is none. */
export function buildSource(listener, { showView, useScenario }) {
  onList = listener;
  const openExample = ({ name, summary, body }) => {
    const signal = begin(summary, `${counted(body.sites.length, "site")}.`);
    byId("import-options").hidden = true;
    useScenario(body.scenario ?? {});
    open(name, body.sites, signal);
  };
  byId("site-examples").append(
    ...SITE_EXAMPLES.map((example) =>
      chip(example.summary, "Load these sites and their scenario", () => openExample(example)),
    ),
  );
  byId("choose-file").onclick = () => byId("site-file").click();
  byId("site-file").onchange = ({ target }) => {
    if (target.files.length) openFile(target.files[0]);
    target.value = ""; // so that the same file can be chosen again once it is mended
  };
  onThemeChange(() => locate?.());
  acceptDrops(showView);
  buildImportForm(read);
}
