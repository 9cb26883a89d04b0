// The map: sites on a canvas, with a scale bar and a legend.

import { byId, element, setText } from "../shared/dom.js";
import { onThemeChange, themed } from "../shared/theme.js";
import { listen, ZOOM_STEP } from "./gestures.js";
import { icon, stamp, WAITING_MARK } from "./marks.js";
import { View } from "./view.js";
import { counted, length, nameOf } from "../sites/words.js";
import { drawOutlines, loadWorld } from "./world.js";

const PICK_RADIUS_PX = 18;
const LONGEST_SCALE_BAR_PX = 140;
/** Marks shrink between these radii as more are in sight, to cover about this share of the map. */
const MARK_RADIUS_PX = { least: 2, most: 6 };
const MARKED_SHARE = 0.05;
/** Going to a site zooms in until its nearest neighbour is at least this far from it. */
const CLEAR_GAP_PX = 14;

function showScaleBar(metresPerPx) {
  const longestM = LONGEST_SCALE_BAR_PX * metresPerPx;
  const decade = 10 ** Math.floor(Math.log10(longestM));
  const metres = decade * ([5, 2].find((factor) => factor * decade <= longestM) ?? 1);
  setText("scale-bar", length(metres));
  byId("scale-bar").style.width = `${metres / metresPerPx}px`;
}

export class SiteMap {
  #canvas = byId("map");
  #view = null;
  #sites = [];
  #groups = [];
  #pixels = [];
  #drawn = [];
  #radiusPx = 0;
  #selected = null;
  #frame = null;

  /** `onPick` gets a site's index, or null for a click on none. */
  constructor(onPick) {
    const moving =
      (method) =>
      (...values) => {
        this.#view[method](...values);
        this.#redraw();
      };
    const [pan, zoom, fit] = ["pan", "zoom", "fit"].map(moving);
    const pick = (pixel) =>
      onPick(pixel ? this.#siteNear(pixel) : this.#siteNear(this.#view.middle, Infinity));
    listen(this.#canvas, { pan, zoom, fit, pick, hover: (pixel) => this.#hover(pixel) });
    byId("zoom-in").onclick = () => zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => zoom(1 / ZOOM_STEP);
    byId("zoom-fit").onclick = () => fit();
    new ResizeObserver(() => this.#redraw()).observe(this.#canvas);
    onThemeChange(() => this.#redraw());
  }

  /** Show where a new list's sites are, until `colour` says how they fare. */
  open(sites, layout) {
    this.#sites = sites;
    this.#view = new View(layout, this.#canvas.clientWidth, this.#canvas.clientHeight);
    this.#pixels = this.#drawn = [];
    this.colour([{ ...WAITING_MARK, label: "Not worked out yet", sites: [...sites.keys()] }]);
    loadWorld().then(() => this.#redraw());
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
    this.#redraw();
  }

  select(index) {
    this.#selected = index;
    this.#redraw();
  }

  /** Bring a site into sight, clear of a neighbour that is `gapM` away. */
  goTo(index, gapM) {
    const factor = gapM ? (CLEAR_GAP_PX * this.#view.metresPerPx) / gapM : 1;
    if (factor > 1 || !this.#pixels[index]) this.#view.centreOn(this.#sites[index]);
    if (factor > 1) this.#view.zoom(factor);
    this.#redraw();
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
    this.#canvas.title = index === null ? "" : nameOf(this.#sites[index], index);
    this.#canvas.style.cursor = index === null ? "" : "pointer";
  }

  #redraw() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      if (this.#view && this.#canvas.clientWidth) this.#draw();
    });
  }

  #draw() {
    const { clientWidth, clientHeight } = this.#canvas;
    this.#view.resize(clientWidth, clientHeight);
    this.#canvas.width = Math.round(clientWidth * devicePixelRatio);
    this.#canvas.height = Math.round(clientHeight * devicePixelRatio);
    const context = this.#canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    this.#pixels = this.#view.sitePixels();
    drawOutlines(context, this.#view);
    this.#drawMarks(context);
    if (this.#pixels[this.#selected]) this.#drawRing(context, this.#pixels[this.#selected]);
    showScaleBar(this.#view.metresPerPx);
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
