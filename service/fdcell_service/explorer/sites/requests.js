// The calls that site lists make.

import { call, COSTLY_CODES, onProblem, Problem } from "../shared/api.js";
import { followJob, linkOf, submitJob } from "../shared/jobs.js";

const JOB_ROUTE = "v1/sites/jobs";
/** A longer list takes seconds. For a shorter one, a job costs more time than it saves. */
const MOST_SITES_AT_ONCE = 2000;

export const isLong = (sites) => sites.length > MOST_SITES_AT_ONCE;

/** Whether Redis and a worker are there. */
const jobsCanRun = (signal) =>
  call("readyz", { method: "GET", signal, retries: 0 }).then(
    () => true,
    onProblem(() => false),
  );

/** Delete a job once `signal` aborts or the page closes. */
export function deleteWhenDone(job, signal) {
  const forget = () => call(linkOf(job, "self"), { method: "DELETE" }).catch(onProblem(() => {}));
  if (signal.aborted) forget();
  signal.addEventListener("abort", forget);
  addEventListener("pagehide", forget, { signal });
}

/** The path of a job's result, which is kept until `signal` aborts. */
async function resultOfJob(body, signal, onProgress) {
  const job = await submitJob(JOB_ROUTE, body).catch((error) => {
    if (error.isOutage)
      error.message = `This list needs a job, which cannot start. ${error.message}`;
    throw error;
  });
  deleteWhenDone(job, signal);
  await followJob(job, signal, onProgress);
  return linkOf(job, "result");
}

/**
 * A function that gives the answer for `{scenario, sites}`, or a Blob if its `query` names a file
 * format. A long list is a job where jobs can run, and its files come from that job's result.
 */
export function answersFor(body, signal, onProgress) {
  let result = null;
  return async (query = null) => {
    const search = query ? `?${new URLSearchParams(query)}` : "";
    const options = { signal, asFile: Boolean(query) };
    const readResult = () => call(result + search, { method: "GET", ...options });
    try {
      if (result) return await readResult();
    } catch (error) {
      if (error.status !== 404) throw error; // else it has expired, and is worked out again
    }
    try {
      if (!(isLong(body.sites) && (await jobsCanRun(signal))))
        return await call(`v1/sites${search}`, { body, ...options });
    } catch (error) {
      // If the list is too costly even for a job, that route's refusal says how much must be cut.
      if (!COSTLY_CODES.includes(error.code)) throw error;
    }
    result = await resultOfJob(body, signal, onProgress);
    return readResult();
  };
}

export async function importSites(file, query, signal) {
  // A folder, or a file that has changed since it was chosen, would look like a dead service.
  const isReadable = await file
    .slice(0, 1)
    .arrayBuffer()
    .then(
      () => true,
      () => false,
    );
  signal.throwIfAborted();
  if (!isReadable) {
    throw new Problem({
      detail: "It is a folder, or it has changed or moved. Choose the file again.",
    });
  }
  return call(`v1/sites/import?${query}`, { body: file, signal });
}
