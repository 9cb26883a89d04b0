// The request that a state stands for.

import { FIELDS, NETWORK_EXAMPLES, STUDY_FIELDS } from "../shared/spec.js";
import { OWN_LAYOUT, usedInStudy } from "../shared/study_state.js";

/** It has no schemes. It is null while the layout is the user's own and there is no `list`. */
export function networkRequest(state, list) {
  if (state.layout === OWN_LAYOUT && !list) return null;
  const { sites, users } = NETWORK_EXAMPLES.get(state.layout)?.body ?? list;
  const fields = Object.entries(state.scenario).filter(([name]) => !FIELDS.get(name).isLinksOnly);
  const request = { scenario: Object.fromEntries(fields.sort()), sites };
  if (users?.area) request.users = { area: users.area };
  for (const [name, value] of usedInStudy(state).sort()) {
    const [first, second] = STUDY_FIELDS.get(name).path;
    request[first] = second ? { ...request[first], [second]: value } : value;
  }
  return request;
}

/** A list of sites can be long and never changes, so it is compared by identity. */
export function isSameRequest(one, other) {
  const text = (request) => JSON.stringify({ ...request, sites: null });
  return one?.sites === other?.sites && text(one) === text(other);
}

export function withoutSchemes(request) {
  const { schemes: _, ...network } = request ?? {};
  return request && network;
}
