// A study as two jobs: the comparison, which is quick, and then the map, which is not.

import { call, onProblem } from "../shared/api.js";
import { followJob, linkOf, submitJob } from "../shared/jobs.js";
import { STUDY_FIELDS } from "../shared/spec.js";

/** Few, so that a service whose Redis is away is soon said to be so. */
const SUBMIT_RETRIES = 1;

/**
 * A job's result, and the path that its files come from. Once `signal` aborts, the job is
 * cancelled, or deleted if it has ended. A page that closes takes its running job with it.
 */
async function run(body, signal, onProgress) {
  const job = await submitJob("v1/networks", body, { retries: SUBMIT_RETRIES });
  const send = (link, method) => call(linkOf(job, link), { method }).catch(onProblem(() => {}));
  const forget = () => send("self", "DELETE");
  addEventListener("pagehide", forget);
  try {
    await followJob(job, signal, onProgress);
  } catch (error) {
    send("cancel", "POST");
    throw error;
  } finally {
    removeEventListener("pagehide", forget);
  }
  signal.addEventListener("abort", forget);
  const path = linkOf(job, "result");
  return { path, result: await call(path, { method: "GET", signal }) };
}

export const compare = (request, signal, onProgress) =>
  run({ ...request, map_spacing_m: null }, signal, onProgress);

/** The `compared` result with a map. This job's own comparison is not shown, so it is rough. */
export async function addMap(request, compared, signal, onProgress) {
  const half_width = STUDY_FIELDS.get("half_width").max;
  const body = { map_spacing_m: "auto", ...request, seed: compared.seed, half_width };
  const { path, result } = await run(body, signal, onProgress);
  return { path, result: { ...compared, map: result.map } };
}
