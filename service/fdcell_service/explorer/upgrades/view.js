// Which sites to upgrade: the question, its job, and the answer with its files.

import { isOnEarth } from "../map/surface.js";
import { call, latestOnly, onProblem } from "../shared/api.js";
import { element, saveBlob } from "../shared/dom.js";
import { followJob, linkOf, progressWords, submitJob } from "../shared/jobs.js";
import { formWords } from "../shared/wording.js";
import { deleteWhenDone } from "../sites/requests.js";
import { createForm, withTitles } from "./form.js";
import { createResult } from "./result.js";

const FORMATS = { csv: "CSV", geojson: "GeoJSON" };
const INTRO =
  "Finds the set of sites that helps users most, counting what each upgraded site does to its " +
  "neighbours, and marks it on the map.";
const SEARCHING = "Choosing sites…";
const OUTDATED = "This result is for earlier inputs. Find the best sites again.";

class Upgrades {
  #nextRound = latestOnly();
  #find = element("button", { className: "primary" }, "Find the best sites");
  #cancel = element("button", { type: "button", hidden: true }, "Cancel");
  #progress = element("progress", { hidden: true, ariaLabel: "Progress of the search" });
  #status = element("p", { className: "hint", role: "status" }, INTRO);
  #error = element("p", { className: "error", role: "alert" });
  #saves = new Map(
    Object.entries(FORMATS).map(([format, text]) => [
      format,
      element("button", { type: "button" }, text),
    ]),
  );
  #form = createForm([this.#find, this.#cancel]);
  #result = createResult(
    element("div", { className: "actions" }, "Download", ...this.#saves.values()),
  );
  #request;
  #onChosen;
  #isCurrent = false;

  constructor(container, { request, onChosen }) {
    [this.#request, this.#onChosen] = [request, onChosen];
    this.#form.node.onsubmit = (event) => {
      event.preventDefault();
      this.#search();
    };
    this.#form.node.oninput = () => this.outdate();
    this.#cancel.onclick = () => this.#stop("Cancelled.");
    const doing = element("div", { className: "upgrades-doing" }, this.#progress, this.#status);
    const title = element("h2", {}, "Which sites to upgrade");
    const parts = [title, this.#form.node, doing, this.#error, this.#result.node];
    container.append(element("div", { className: "upgrades" }, ...parts));
  }

  outdate() {
    const wasSearching = !this.#cancel.hidden;
    if (!this.#result.node.hidden) this.#stop(OUTDATED);
    else this.#stop(wasSearching ? "Cancelled, because the inputs changed." : INTRO);
  }

  /** Drop the job, and grey out the result on show. The signal is for what comes next. */
  #stop(words) {
    this.#showStatus(words);
    this.#error.textContent = "";
    this.#form.showErrors([]);
    this.#setCurrent(false);
    return this.#nextRound();
  }

  #setCurrent(isCurrent) {
    if (this.#isCurrent && !isCurrent) this.#onChosen([]);
    this.#isCurrent = isCurrent;
    this.#result.node.classList.toggle("stale", !isCurrent);
    for (const button of this.#saves.values()) button.disabled = !isCurrent;
  }

  /** With a `progress`, a search is under way. At 0 the bar shows only that. */
  #showStatus(words, progress = null) {
    this.#status.textContent = words;
    if (progress === null && document.activeElement === this.#cancel) this.#find.focus();
    this.#cancel.hidden = this.#progress.hidden = progress === null;
    if (progress) this.#progress.value = progress;
    else this.#progress.removeAttribute("value");
  }

  #search() {
    const network = this.#request();
    const signal = this.#stop(network ? "" : "There is no network to upgrade yet.");
    if (!network) return;
    const { map_spacing_m: _map, axes: _axes, ...study } = network;
    this.#showStatus(SEARCHING, 0);
    this.#run({ ...study, ...this.#form.read() }, signal).catch(
      onProblem((problem) => signal.aborted || this.#showProblem(problem)),
    );
  }

  /** The job is kept while its result is current, because the downloads come from it. */
  async #run(body, signal) {
    const job = await submitJob("v1/upgrades", body);
    deleteWhenDone(job, signal);
    await followJob(job, signal, (now) =>
      this.#showStatus(progressWords(now, SEARCHING), now.progress ?? 0),
    );
    const path = linkOf(job, "result");
    const answer = await call(path, { method: "GET", signal });
    this.#showStatus("");
    this.#result.show(answer);
    this.#setCurrent(true);
    this.#saves.get("geojson").hidden = !isOnEarth(body.sites?.[0] ?? {});
    for (const [format, button] of this.#saves) {
      button.onclick = () => this.#save(path, format, signal);
    }
    this.#onChosen(answer.site_ids);
  }

  #save(path, format, signal) {
    this.#error.textContent = "";
    call(`${path}?format=${format}`, { method: "GET", asFile: true, signal })
      .then((blob) => saveBlob(blob, `fdcell-upgrades.${format}`))
      .catch(onProblem((problem) => this.#showProblem(problem)));
  }

  #showProblem({ errors, message, status }) {
    const hasExpired = status === 404 && this.#isCurrent;
    const details = errors.length ? errors.map(({ detail }) => detail) : [message];
    this.#showStatus("");
    this.#error.textContent = hasExpired
      ? "The service no longer has this result. Find the best sites again to download it."
      : details.map((detail) => formWords(withTitles(detail))).join(" ");
    this.#form.showErrors(errors);
  }
}

/**
 * `request()` gives the network as a study's request without `schemes`, or null. `onChosen` gets
 * the ids of the sites to upgrade, most useful first, and none once they are outdated.
 */
export function createUpgrades(container, options) {
  const upgrades = new Upgrades(container, options);
  return { outdate: () => upgrades.outdate() };
}
