// What the import says about its query, in the words of the import's form.

import { FIELDS } from "../shared/spec.js";

const LABELS = {
  latitude_column: "Latitude column",
  longitude_column: "Longitude column",
  x_column: "X (east) column",
  y_column: "Y (north) column",
  id_column: "Id column",
  name_column: "Name column",
  height_column: "Height column",
  azimuth_column: "Azimuth column",
  power_column: "Power column",
  encoding: "Text encoding",
  crs: "Coordinate system",
  bbox: "Area, in degrees",
};
const PARAMETER = Object.keys(LABELS).join("|");
/** Text in quotes, or after "got", is the user's own and stays as it is. */
const USERS_TEXT = /("[^"]*"|; got .*$)/s;

function nameWords(name) {
  const title = Object.hasOwn(LABELS, name) ? LABELS[name] : FIELDS.get(name)?.title;
  return title ? `“${title}”` : name;
}

const rewritten = (words) =>
  words
    .replace(/\bwhere=/g, "the filter ")
    .replace(new RegExp(`\\bgive (?=${PARAMETER})`, "g"), "set ")
    .replace(new RegExp(`\\bGive (?=${PARAMETER})`, "g"), "Set ")
    .replace(/\b(?:crs|bbox|encoding(?==| must|$)|[a-z]+(?:_[a-z]+)+)\b/g, nameWords);

export const importWords = (text) =>
  text
    .split(USERS_TEXT)
    .map((part, index) => (index % 2 ? part : rewritten(part)))
    .join("");

/** What a column was taken for, such as "id" or "base station power". */
export const roleWords = (role) => FIELDS.get(role)?.title.toLowerCase() ?? role;
