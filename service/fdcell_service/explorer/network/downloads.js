// A study's files, which the API writes from its jobs' results.

import { call, onProblem } from "../shared/api.js";
import { byId, saveBlob, setText } from "../shared/dom.js";

const COMPARISON_FILES = {
  "study-schemes-csv": { format: "csv", table: "schemes" },
  "study-sites-csv": { format: "csv", table: "sites" },
  "study-json": { format: "json" },
};
const MAP_FILES = {
  "study-map-csv": { format: "csv", table: "map" },
  "study-map-geojson": { format: "geojson", table: "map" },
};

function offer(files, path, name) {
  for (const [id, query] of Object.entries(files)) {
    const filename = `${name}-${query.table ?? "study"}.${query.format}`;
    byId(id).disabled = false;
    byId(id).onclick = () => {
      setText("download-error", "");
      call(`${path}?${new URLSearchParams(query)}`, { method: "GET", asFile: true })
        .then((blob) => saveBlob(blob, filename))
        .catch(onProblem(({ message }) => setText("download-error", message)));
    };
  }
}

export const offerComparison = (path, name) => offer(COMPARISON_FILES, path, name);

export const offerMap = (path, name) => offer(MAP_FILES, path, name);

/** GeoJSON has no place for a floor plan. */
export function withdrawDownloads(isOnEarth) {
  for (const id of Object.keys({ ...COMPARISON_FILES, ...MAP_FILES })) byId(id).disabled = true;
  byId("study-map-geojson").hidden = !isOnEarth;
  setText("download-error", "");
}
