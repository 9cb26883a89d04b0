// Where sites lie in metres east and north of a centre: on WGS84, or on a floor plan.
// The Earth is projected afresh around each centre, so the scale there is true and north is up.

const EQUATOR_M = 6378137;
const ECCENTRICITY_SQUARED = 0.00669437999014;
const MEAN_RADIUS_M = 6371009;
const RADIAN = Math.PI / 180;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** The directions east, north and up at a place. */
function axesAt({ latitude, longitude }) {
  const [sinLat, cosLat] = [Math.sin(latitude * RADIAN), Math.cos(latitude * RADIAN)];
  const [sinLon, cosLon] = [Math.sin(longitude * RADIAN), Math.cos(longitude * RADIAN)];
  return [
    [-sinLon, cosLon, 0],
    [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    [cosLat * cosLon, cosLat * sinLon, sinLat],
  ];
}

/** Points are in metres from the Earth's centre. The projection is azimuthal equidistant. */
export const EARTH = {
  pointOf(place) {
    const [x, y, z] = axesAt(place)[2];
    const radiusM = EQUATOR_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * z * z);
    return [radiusM * x, radiusM * y, radiusM * (1 - ECCENTRICITY_SQUARED) * z];
  },

  placeOf: ([x, y, z]) => ({
    latitude: Math.atan2(z, (1 - ECCENTRICITY_SQUARED) * Math.hypot(x, y)) / RADIAN,
    longitude: Math.atan2(y, x) / RADIAN,
  }),

  /** A function from a point to its metres east and north of `centre`. */
  seenFrom(centre) {
    const [east, north, up] = axesAt(centre);
    const origin = EARTH.pointOf(centre);
    const [eastM, northM, upM] = [east, north, up].map((axis) => dot(origin, axis));
    return (point) => {
      const [x, y] = [dot(point, east) - eastM, dot(point, north) - northM];
      const flatM = Math.sqrt(x * x + y * y);
      const arcM = MEAN_RADIUS_M * Math.atan2(flatM, MEAN_RADIUS_M + dot(point, up) - upM);
      return flatM ? [(x * arcM) / flatM, (y * arcM) / flatM] : [0, arcM];
    };
  },

  moved(centre, eastM, northM) {
    const arcM = Math.hypot(eastM, northM);
    if (!arcM) return centre;
    const [east, north, up] = axesAt(centre);
    const flat = (MEAN_RADIUS_M * Math.sin(arcM / MEAN_RADIUS_M)) / arcM;
    const dropM = MEAN_RADIUS_M * (1 - Math.cos(arcM / MEAN_RADIUS_M));
    return EARTH.placeOf(
      EARTH.pointOf(centre).map(
        (value, i) => value + flat * (eastM * east[i] + northM * north[i]) - dropM * up[i],
      ),
    );
  },
};

const FLOOR = {
  pointOf: ({ x_m, y_m }) => [x_m, y_m, 0],
  placeOf: ([x_m, y_m]) => ({ x_m, y_m }),
  seenFrom: (centre) => (point) => [point[0] - centre.x_m, point[1] - centre.y_m],
  moved: ({ x_m, y_m }, eastM, northM) => ({ x_m: x_m + eastM, y_m: y_m + northM }),
};

export const isOnEarth = (place) => typeof place.latitude === "number";

/** The middle and the length of the range that holds these numbers. */
function spanOf(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  return [(low + high) / 2, high - low];
}

/** The sites as points of their surface, with the box that holds them. */
export function layoutOf(sites) {
  const surface = isOnEarth(sites[0]) ? EARTH : FLOOR;
  const points = sites.map(surface.pointOf);
  const spansFrom = (centre) => {
    const offsets = points.map(surface.seenFrom(centre));
    return [0, 1].map((axis) => spanOf(offsets.map((offset) => offset[axis])));
  };
  const mean = surface.placeOf(
    [0, 1, 2].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / points.length),
  );
  const centre = surface.moved(mean, ...spansFrom(mean).map(([middleM]) => middleM));
  const [widthM, heightM] = spansFrom(centre).map(
    ([offM, lengthM]) => lengthM + 2 * Math.abs(offM),
  );
  return { surface, points, centre, widthM, heightM };
}
