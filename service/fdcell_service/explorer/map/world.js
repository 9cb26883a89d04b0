// Coasts and borders: behind a wide map, and as a small world that shows where a list is.

import { themed } from "../shared/theme.js";
import { EARTH } from "./surface.js";

/** The outlines are good to some tens of km. Closer in, they would put sites in the sea. */
const FINEST_METRES_PER_PX = 1500;
/** The projection tears at the far side of the Earth. */
const FARTHEST_M = 17e6;
/** A list within this many squares of a degree is too small to see without a cross-hair. */
const CROSS_HAIR_SPOTS = 4;

let outlines = null;
let points = null;

/** Without the outlines, the map still has its sites and the words still say where they are. */
export async function loadWorld() {
  outlines ??= await fetch(new URL("world.json", import.meta.url))
    .then((response) => (response.ok ? response.json() : null))
    .catch(() => null);
}

export function drawOutlines(context, view) {
  if (!outlines || view.surface !== EARTH || view.metresPerPx < FINEST_METRES_PER_PX) return;
  points ??= [...outlines.coasts, ...outlines.borders].map((line) =>
    line.map(([longitude, latitude]) => EARTH.pointOf({ latitude, longitude })),
  );
  const project = EARTH.seenFrom(view.centre);
  context.beginPath();
  for (const line of points) {
    let isDrawing = false;
    for (const offsetM of line.map(project)) {
      const isNear = Math.hypot(...offsetM) < FARTHEST_M;
      context[isDrawing && isNear ? "lineTo" : "moveTo"](...view.pixelOf(offsetM));
      isDrawing = isNear;
    }
  }
  Object.assign(context, { strokeStyle: themed("edge"), lineWidth: 1 });
  context.stroke();
}

/** The whole world, with the sites on it. The canvas is twice as wide as it is high. */
export function drawLocator(canvas, sites) {
  const context = canvas.getContext("2d");
  context.reset();
  context.setTransform(
    canvas.width / 360,
    0,
    0,
    -canvas.height / 180,
    canvas.width / 2,
    canvas.height / 2,
  );
  context.beginPath();
  for (const turn of [-360, 0, 360]) {
    for (const coast of outlines?.coasts ?? []) {
      const [first, last] = [coast[0][0], coast.at(-1)[0]];
      const toPole =
        Math.abs(first - last) > 180
          ? [
              [last, -90],
              [first, -90],
            ]
          : [];
      [...coast, ...toPole].forEach(([x, y], i) => context[i ? "lineTo" : "moveTo"](x + turn, y));
    }
  }
  context.fillStyle = themed("edge");
  context.fill("evenodd");
  context.fillStyle = themed("bad");
  const spots = new Map(
    sites.map(({ latitude, longitude }) => {
      const spot = [longitude > 180 ? longitude - 360 : longitude, latitude];
      return [spot.map(Math.round).join(), spot];
    }),
  );
  for (const [x, y] of spots.values()) {
    context.fillRect(x - 2, y - 2, 4, 4);
    if (spots.size > CROSS_HAIR_SPOTS) continue;
    context.fillRect(-180, y - 0.7, 360, 1.4);
    context.fillRect(x - 0.7, -90, 1.4, 180);
  }
}
