// The API's answer for a list under the scenario, on the map, in the table and as files.

import { metricGroups } from "../charts/metric_menu.js";
import { latestOnly, onProblem } from "../shared/api.js";
import { byId, saveBlob, setHidden, setText, showNotes } from "../shared/dom.js";
import { problemWords, showFieldErrors } from "../form/form.js";
import { showSitesGlance } from "../verdict/glance.js";
import { progressWords } from "../shared/jobs.js";
import { METRICS } from "../shared/spec.js";
import { inPlannersTerms } from "../shared/terms.js";
import { inFormWords } from "../shared/wording.js";
import { showDetail } from "./detail.js";
import { SiteMap } from "../map/map.js";
import { classify } from "../map/marks.js";
import { answersFor, isLong } from "./requests.js";
import { isOnEarth } from "../map/surface.js";
import { SiteTable } from "./table.js";
import { counted, metricTitle } from "./words.js";

const DOWNLOADS = {
  "sites-csv": { format: "csv" },
  "sites-csv-comma": { format: "csv", decimal: "comma" },
  "sites-geojson": { format: "geojson" },
};

const nextRound = latestOnly();
const map = new SiteMap(select);
const table = new SiteTable(goTo);
let list = null;
let answer = null;
let selected = null;

function select(index) {
  selected = index;
  map.select(index);
  table.select(index);
  showDetail(list.sites, index, answer, goTo);
}

function goTo(index) {
  select(index);
  map.goTo(index, answer.rows[index].nearest_distance_m);
  byId("map-frame").scrollIntoView({ block: "nearest" });
}

function showRows() {
  const shown = byId("colour-by").value;
  map.colour(classify(answer.rows, shown));
  table.show(answer, shown);
}

/** Offer the metrics that some site has a value of, and keep the choice if it is among them. */
function offerMetrics({ rows }) {
  const choice = byId("colour-by");
  const chosen = choice.value;
  const has = (name) => METRICS.has(name) && rows.some((row) => row[name] !== null);
  const metrics = Object.keys(rows[0]).filter(has);
  choice.replaceChildren(choice.options[0], ...metricGroups(metrics, metricTitle));
  choice.value = metrics.includes(chosen) ? chosen : "verdict";
}

function markStale(isStale) {
  for (const part of document.querySelectorAll(".from-sites")) {
    part.classList.toggle("stale", isStale && answer !== null);
  }
  for (const id of Object.keys(DOWNLOADS)) byId(id).disabled = isStale;
}

/** With no `progress`, the bar only shows that work is under way. */
function showBusy(words, { canCancel = false, progress = 0 } = {}) {
  setText("sites-status", words);
  byId("sites-progress").hidden = !words;
  if (progress) byId("sites-progress").value = progress;
  else byId("sites-progress").removeAttribute("value");
  setHidden("sites-cancel", !canCancel, "map");
}

function showProblem(problem) {
  showBusy("");
  setText("sites-error", problemWords(problem, byId("legend").matches(".stale")));
}

/** The API writes the file, from the request that is on show. */
function offerDownloads(ask) {
  for (const [id, query] of Object.entries(DOWNLOADS)) {
    byId(id).onclick = () => {
      if (byId(id).ariaBusy) return;
      byId(id).ariaBusy = true;
      showBusy("Making the file…");
      setText("sites-error", "");
      ask(query)
        .then((blob) => {
          saveBlob(blob, `${list.name}-fdcell.${query.format}`);
          showBusy("");
        })
        .catch(onProblem(showProblem))
        .finally(() => (byId(id).ariaBusy = null));
    };
  }
}

function showAnswer(fresh) {
  answer = fresh;
  setText("sites-summary", inPlannersTerms([answer.summary.text].flat().join(" ")));
  showNotes("sites-notes", inFormWords(answer.notes.filter(({ code }) => code !== "no_bandwidth")));
  showFieldErrors([]);
  showBusy("");
  showSitesGlance(answer.rows);
  offerMetrics(answer);
  showRows();
  select(selected);
  markStale(false);
  byId("site-table").hidden = byId("colour-by").disabled = false;
}

/** Drop the requests under way, and grey out the answer on show. */
export function invalidateSites() {
  markStale(true);
  showBusy("");
  setText("sites-error", "");
  setHidden("sites-retry", true, "map");
  return nextRound();
}

/** The density is left out: its field is hidden, so no note or error may be about it. */
export function updateSites({ density_per_km2: _, ...scenario }) {
  const signal = invalidateSites();
  if (!list) return showFieldErrors([]);
  const doing = `Working out ${counted(list.sites.length, "site")}…`;
  const ask = answersFor({ scenario, sites: list.sites }, signal, (job) =>
    showBusy(progressWords(job, doing), { canCancel: true, progress: job.progress }),
  );
  showBusy(doing, { canCancel: hasLongList() });
  offerDownloads(ask);
  byId("sites-retry").onclick = () => updateSites(scenario);
  const offerRetry = (problem) => {
    if (signal.aborted) return;
    showProblem(problem);
    byId("sites-retry").hidden = problem.errors.length > 0;
  };
  ask().then(showAnswer).catch(onProblem(offerRetry));
}

function cancel() {
  invalidateSites();
  setText("sites-status", "Cancelled.");
  byId("sites-retry").hidden = false;
  byId("sites-retry").focus();
}

export const hasLongList = () => list !== null && isLong(list.sites);

/** Show a list's places, with no answer yet; or nothing, for null. */
export function showList(fresh) {
  [list, answer] = [fresh, null];
  invalidateSites();
  byId("site-results").hidden = !list;
  byId("site-table").hidden = byId("colour-by").disabled = true;
  setText("sites-summary", "");
  showSitesGlance([]);
  showNotes("sites-notes", []);
  if (!list) return;
  byId("sites-geojson").hidden = !isOnEarth(list.sites[0]);
  map.open(list.sites, list.layout);
  table.reset();
  select(null);
}

byId("colour-by").onchange = showRows;
byId("sites-cancel").onclick = cancel;
