// The map: sites on a canvas, with a scale bar and a legend.

import { byId, element } from "../shared/dom.js";
import { themed } from "../shared/theme.js";
import { counted, fullNameOf } from "../sites/words.js";
import { icon, stamp, WAITING_MARK } from "./marks.js";
import { Viewport } from "./viewport.js";

const PICK_RADIUS_PX = 18;
/** Marks shrink between these radii as more are in sight, to cover about this share of the map. */
const MARK_RADIUS_PX = { least: 2, most: 6 };
const MARKED_SHARE = 0.05;
/** Going to a site zooms in until its nearest neighbour is at least this far from it. */
const CLEAR_GAP_PX = 14;

export class SiteMap {
  #canvas = byId("map");
  #viewport;
  #sites = [];
  #groups = [];
  #pixels = [];
  #drawn = [];
  #radiusPx = 0;
  #selected = null;

  /** `onPick` gets a site's index, or null for a click on none. */
  constructor(onPick) {
    const parts = {
      canvas: this.#canvas,
      scaleBar: byId("scale-bar"),
      zoomIn: byId("zoom-in"),
      zoomOut: byId("zoom-out"),
      zoomFit: byId("zoom-fit"),
    };
    this.#viewport = new Viewport(parts, {
      paint: (context) => this.#paint(context),
      pick: (pixel) =>
        onPick(pixel ? this.#siteNear(pixel) : this.#siteNear(this.#view.middle, Infinity)),
      hover: (pixel) => this.#hover(pixel),
    });
  }

  get #view() {
    return this.#viewport.view;
  }

  /** Show where a new list's sites are, until `colour` says how they fare. */
  open(sites, layout) {
    this.#sites = sites;
    this.#viewport.open(layout);
    this.#pixels = this.#drawn = [];
    this.colour([{ ...WAITING_MARK, label: "Not worked out yet", sites: [...sites.keys()] }]);
  }

  /** Where marks overlap, the earlier group is on top. */
  colour(groups) {
    this.#groups = groups;
    const item = (group) =>
      element(
        "li",
        {},
        icon(group),
        element("span", {}, group.label),
        element("span", { className: "hint" }, counted(group.sites.length, "site")),
      );
    byId("legend").replaceChildren(...groups.map(item).reverse());
    this.#viewport.redraw();
  }

  select(index) {
    this.#selected = index;
    this.#viewport.redraw();
  }

  /** Bring a site into sight, clear of a neighbour that is `gapM` away. */
  goTo(index, gapM) {
    const factor = gapM ? (CLEAR_GAP_PX * this.#view.metresPerPx) / gapM : 1;
    if (factor > 1 || !this.#pixels[index]) this.#view.centreOn(this.#sites[index]);
    if (factor > 1) this.#view.zoom(factor);
    this.#viewport.redraw();
  }

  /** The mark on top at a pixel, or else the nearest one that was drawn. */
  #siteNear([x, y], withinPx = PICK_RADIUS_PX) {
    let [nearest, leastPx] = [null, withinPx];
    for (const indices of this.#drawn) {
      for (const index of indices) {
        const awayPx = Math.hypot(this.#pixels[index][0] - x, this.#pixels[index][1] - y);
        if (awayPx < leastPx) [nearest, leastPx] = [index, awayPx];
      }
      if (leastPx <= this.#radiusPx) break;
    }
    return nearest;
  }

  #hover(pixel) {
    const index = this.#siteNear(pixel);
    this.#canvas.title = index === null ? "" : fullNameOf(this.#sites[index], index);
    this.#canvas.style.cursor = index === null ? "" : "pointer";
  }

  #paint(context) {
    this.#pixels = this.#view.sitePixels();
    this.#drawMarks(context);
    if (this.#pixels[this.#selected]) this.#drawRing(context, this.#pixels[this.#selected]);
  }

  /** A filter on sites, which passes the first that it meets in each square of the map. */
  #onePerSquare(sidePx) {
    const columns = Math.ceil(this.#view.widthPx / sidePx);
    const taken = new Uint8Array(columns * Math.ceil(this.#view.heightPx / sidePx));
    return (index) => {
      const pixel = this.#pixels[index];
      if (!pixel) return false;
      const square = Math.floor(pixel[1] / sidePx) * columns + Math.floor(pixel[0] / sidePx);
      return !taken[square] && (taken[square] = 1);
    };
  }

  /** Marks that would lie almost wholly under another are left out. */
  #drawMarks(context) {
    const { least, most } = MARK_RADIUS_PX;
    const spots = [...this.#pixels.keys()].filter(this.#onePerSquare(least)).length;
    const markedPx2 = MARKED_SHARE * this.#view.widthPx * this.#view.heightPx;
    this.#radiusPx = Math.max(least, Math.min(Math.sqrt(markedPx2 / (Math.PI * spots)), most));
    const isClear = this.#onePerSquare(this.#radiusPx);
    this.#drawn = this.#groups.map(({ sites }) => sites.filter(isClear));
    context.save();
    context.resetTransform();
    for (const [layer, group] of [...this.#groups.entries()].reverse()) {
      const image = stamp(group, this.#radiusPx);
      const corner = (px) => Math.round(px * devicePixelRatio - image.width / 2);
      for (const index of this.#drawn[layer]) {
        context.drawImage(image, ...this.#pixels[index].map(corner));
      }
    }
    context.restore();
  }

  #drawRing(context, [x, y]) {
    context.beginPath();
    context.arc(x, y, 2 * MARK_RADIUS_PX.most, 0, 2 * Math.PI);
    for (const [colour, lineWidth] of [
      ["card", 6],
      ["ink", 2.5],
    ]) {
      Object.assign(context, { strokeStyle: themed(colour), lineWidth });
      context.stroke();
    }
  }
}
