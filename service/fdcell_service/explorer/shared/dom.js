// Small DOM helpers. Text only ever goes in as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function setText(id, text) {
  byId(id).textContent = text;
}

/** Show each distinct note once. */
export function showNotes(id, notes) {
  const messages = new Map(notes.map((note) => [note.code, note.message]));
  byId(id).replaceChildren(...[...messages.values()].map((text) => element("li", {}, text)));
}

export function saveBlob(blob, filename) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: filename }).click();
  URL.revokeObjectURL(href);
}

export function chip(label, title, onclick) {
  return element("button", { type: "button", title, onclick }, label);
}

/** Hide or show an element. If it had the keyboard's focus, that passes to `heirId`. */
export function setHidden(id, isHidden, heirId) {
  if (isHidden && byId(id).contains(document.activeElement))
    byId(heirId).focus({ preventScroll: true });
  byId(id).hidden = isHidden;
}
