// Calls to the public API, with its key and its problem answers.

import { byId, setText } from "./dom.js";

/** The refusals of a request that would take too long to answer at once. */
export const COSTLY_CODES = ["too_costly", "too_costly_for_a_job"];
const KEY_STORAGE = "fdcell-key";
const BUSY_RETRIES = 5;
/** A proxy may answer with this status in JSON of its own, which has none of our codes. */
const UNAVAILABLE = 503;
const NOT_ANSWERING = {
  detail: "The service is not answering. Is it running?",
  code: "unavailable",
};

export class Problem extends Error {
  constructor({ detail, code = null, errors = [], choices = null, status = null }) {
    super(detail);
    this.code = code;
    this.status = status;
    this.isOutage = code === "unavailable" || status === UNAVAILABLE;
    this.errors = errors;
    this.choices = choices;
    this.isInForm = errors.some(({ pointer }) => pointer?.startsWith("/scenario/"));
  }
}

let keyPrompt = null;

/** One dialog serves all the requests that are waiting for a key. */
function askForKey(refusedKey) {
  if (sessionStorage.getItem(KEY_STORAGE) !== refusedKey) return true;
  keyPrompt ??= new Promise((resolve) => {
    const dialog = byId("key-dialog");
    setText("key-error", refusedKey ? "That key was not accepted." : "");
    dialog.returnValue = byId("key").value = "";
    dialog.onclose = () => {
      keyPrompt = null;
      if (dialog.returnValue) sessionStorage.setItem(KEY_STORAGE, byId("key").value.trim());
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return keyPrompt;
}

/**
 * The answer as JSON, or `asFile`. A body goes as JSON unless it is a file. Once `signal` has
 * aborted, it never resolves with an answer.
 */
export async function call(path, options = {}) {
  const { method = "POST", body, headers, signal, asFile, retries = BUSY_RETRIES } = options;
  const isUpload = body instanceof Blob;
  for (let busy = 0; ;) {
    const key = sessionStorage.getItem(KEY_STORAGE);
    const response = await fetch(path, {
      method,
      signal,
      keepalive: method === "DELETE", // so that a page can clear up as it closes
      body: isUpload ? body : body && JSON.stringify(body),
      headers: {
        ...(body && { "Content-Type": `application/${isUpload ? "octet-stream" : "json"}` }),
        ...(key && { Authorization: `Bearer ${key}` }),
        "X-Requested-With": "fdcell", // shows that the page is ours, even behind a plain proxy
        ...headers,
      },
    }).catch(() => null);
    if (response?.status === 204) return null;
    const answer = await response?.[asFile && response.ok ? "blob" : "json"]().catch(() => null);
    signal?.throwIfAborted();
    if (!answer) throw new Problem(NOT_ANSWERING);
    if (response.ok) return answer;
    if (response.status === 401 && (await askForKey(key))) continue;
    if (!response.headers.has("Retry-After") || busy++ === retries) throw new Problem(answer);
    await new Promise((wake) => setTimeout(wake, 1000 * response.headers.get("Retry-After")));
  }
}

/** Gives a signal for a new round of requests, and aborts the round before. */
export function latestOnly() {
  let controller = null;
  return () => {
    controller?.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

/** A `catch` handler that passes on problems, and ignores requests that were superseded. */
export const onProblem = (report) => (error) => {
  if (error instanceof Problem) return report(error);
  if (error.name !== "AbortError") throw error;
};

export function asCurl({ path, body }) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const key = sessionStorage.getItem(KEY_STORAGE) ? ' -H "Authorization: Bearer $FDCELL_KEY"' : "";
  const url = quoted(new URL(path, location).href);
  return `curl ${url} -H 'Content-Type: application/json'${key} -d ${quoted(JSON.stringify(body))}`;
}
