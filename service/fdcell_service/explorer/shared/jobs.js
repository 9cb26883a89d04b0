// Jobs of any kind: starting one, and following it to its end.

import { call, Problem } from "./api.js";

const OUTAGE_PAUSE_MS = 2000;

/** A job's link, relative to the page, whether or not the service knows of a proxy's prefix. */
export const linkOf = (job, name) => job.links[name].replace(/^.*\/(?=v1\/)/, "");

/** It cannot be aborted, since the job's id is needed to stop the job. */
export function submitJob(path, body, options = {}) {
  const headers = { "Idempotency-Key": crypto.getRandomValues(new Uint32Array(4)).join("-") };
  return call(path, { body, headers, ...options });
}

/**
 * Resolves once the job has succeeded. `onProgress` gets the job about once a second. A job
 * outlasts an outage, so that is passed on as the job's note, and the wait goes on.
 */
export async function followJob(job, signal, onProgress) {
  const options = { method: "GET", headers: { Prefer: "wait=1" }, signal, retries: 0 };
  for (;;) {
    signal.throwIfAborted();
    onProgress(job);
    if (job.finished_at) break;
    try {
      job = await call(linkOf(job, "self"), options);
    } catch (error) {
      if (!error.isOutage) throw error;
      job = { ...job, notes: [{ message: `${error.message} The page keeps trying.` }] };
      await new Promise((wake) => setTimeout(wake, OUTAGE_PAUSE_MS));
    }
  }
  if (job.status !== "succeeded")
    throw new Problem({ detail: job.error ?? "The job was cancelled." });
}

/** What holds the job up, or else `doing` with the time left. */
export function progressWords({ notes, time_left_s }, doing) {
  const seconds = Math.ceil(time_left_s);
  const left = seconds < 100 ? `${seconds}\u00a0s` : `${Math.round(seconds / 60)}\u00a0min`;
  return notes[0]?.message ?? (seconds ? `${doing} About ${left} left.` : doing);
}
