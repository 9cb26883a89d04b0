// The heat map's canvas: pixels, then sites with their sectors, then the sites to upgrade.

import { element } from "../shared/dom.js";
import { themed } from "../shared/theme.js";

const SHADES = 129;
const TURN = 2 * Math.PI;
const SECTOR_WIDTH = (50 / 360) * TURN;
/** Sites shrink between these radii as more are in sight, to cover about this share of the map. */
const SITE_RADIUS_PX = { least: 1, most: 3.5 };
const MARKED_SHARE = 0.008;
const SECTOR_RADII = 3.6;
/** Sectors would hide the map around crowded sites, so they shrink to spokes and then go. */
const LEAST_RADIUS_PX = { withWedges: 3, withSpokes: 1.3 };
const BADGE_RADIUS_PX = 9;
/** When more chosen sites than this are in sight, they are dots with no number. */
const MOST_BADGES = 40;
const CHOSEN_DOT_RADIUS_PX = 4;
const CROSS_HAIR_PX = 9;

/** Even steps through the theme's `colours`, mixed as the legend's gradient mixes them. */
function shadesOf(colours) {
  const canvas = element("canvas", { width: SHADES, height: 1 });
  const context = canvas.getContext("2d", { willReadFrequently: true });
  const gradient = context.createLinearGradient(0.5, 0, SHADES - 0.5, 0);
  colours.forEach((name, i) => gradient.addColorStop(i / (colours.length - 1), themed(name)));
  context.fillStyle = gradient;
  context.fillRect(0, 0, SHADES, 1);
  const { data } = context.getImageData(0, 0, SHADES, 1);
  return Array.from({ length: SHADES }, (_, i) => `rgb(${data.subarray(4 * i, 4 * i + 3)})`);
}

/** Squares around `middles`. Each reaches out to whole device pixels, so that no seams show. */
export function paintHeat(context, middles, sidePx, { shares, scale }) {
  const shades = shadesOf(scale.colours);
  const byShade = shades.map(() => []);
  shares.forEach((share, index) => {
    if (share !== null) byShade[Math.round(share * (SHADES - 1))].push(middles[index]);
  });
  const start = (px) => Math.floor((px - sidePx / 2) * devicePixelRatio);
  const end = (px) => Math.ceil((px + sidePx / 2) * devicePixelRatio);
  context.save();
  context.resetTransform();
  byShade.forEach((squares, shade) => {
    context.fillStyle = shades[shade];
    for (const [x, y] of squares) {
      context.fillRect(start(x), start(y), end(x) - start(x), end(y) - start(y));
    }
  });
  context.restore();
}

function disc(context, [x, y], radiusPx) {
  context.beginPath();
  context.arc(x, y, radiusPx, 0, TURN);
  context.fill();
  context.stroke();
}

/** A sector of no `width` is a spoke. */
function sector(context, [x, y], radiusPx, azimuthDeg, width) {
  const angle = ((azimuthDeg - 90) / 360) * TURN;
  context.beginPath();
  context.moveTo(x, y);
  context.arc(x, y, radiusPx, angle - width / 2, angle + width / 2);
  context.closePath();
  context.fill();
  context.stroke();
}

/** `spots` has each site's pixel, or null. `azimuthsOf` gives a site's sectors from its index. */
export function paintSites(context, view, spots, azimuthsOf) {
  const { least, most } = SITE_RADIUS_PX;
  const eachPx2 = (MARKED_SHARE * view.widthPx * view.heightPx) / spots.filter(Boolean).length;
  const radiusPx = Math.max(least, Math.min(Math.sqrt(eachPx2 / Math.PI), most));
  Object.assign(context, {
    fillStyle: themed("site-fill"),
    strokeStyle: themed("site-edge"),
    lineWidth: Math.min(radiusPx / 2, 1),
    lineJoin: "round",
  });
  const width = radiusPx < LEAST_RADIUS_PX.withWedges ? 0 : SECTOR_WIDTH;
  spots.forEach((spot, index) => {
    if (!spot) return;
    const azimuths = radiusPx < LEAST_RADIUS_PX.withSpokes ? [] : azimuthsOf(index);
    for (const azimuth of azimuths) sector(context, spot, SECTOR_RADII * radiusPx, azimuth, width);
    disc(context, spot, radiusPx);
  });
}

/** `spots` are in the order of choice. Each is numbered, and the first is on top. */
export function paintChosen(context, spots) {
  const hasNumbers = spots.filter(Boolean).length <= MOST_BADGES;
  const [light, chosen] = [themed("site-fill"), themed("site-chosen")];
  Object.assign(context, {
    strokeStyle: light,
    lineWidth: 1.5,
    font: "bold 11px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "middle",
  });
  for (const [index, spot] of [...spots.entries()].reverse()) {
    if (!spot) continue;
    context.fillStyle = chosen;
    disc(context, spot, hasNumbers ? BADGE_RADIUS_PX : CHOSEN_DOT_RADIUS_PX);
    context.fillStyle = light;
    if (hasNumbers) context.fillText(index + 1, spot[0], spot[1] + 0.5, 1.7 * BADGE_RADIUS_PX);
  }
}

/** Where the values on show were read. */
export function paintCrossHair(context, [x, y]) {
  context.beginPath();
  context.moveTo(x - CROSS_HAIR_PX, y);
  context.lineTo(x + CROSS_HAIR_PX, y);
  context.moveTo(x, y - CROSS_HAIR_PX);
  context.lineTo(x, y + CROSS_HAIR_PX);
  for (const [colour, lineWidth] of [
    ["site-fill", 4],
    ["site-edge", 1.5],
  ]) {
    Object.assign(context, { strokeStyle: themed(colour), lineWidth });
    context.stroke();
  }
}
