// The part of a surface that the map shows.

import { EARTH } from "./surface.js";

/** The room around a fitted layout that has no `marginPx` of its own. */
const MARGIN_PX = 36;
/** A lone site is shown with this much around it. */
const LONE_SITE_SPAN_M = 100;
const FINEST_METRES_PER_PX = 0.005;
/** Zooming out stops at the whole Earth, or at this many times the fitted plan. */
const EARTH_SPAN_M = 4e7;
const PLAN_SPANS = 8;

export class View {
  constructor(layout, widthPx, heightPx) {
    Object.assign(this, { layout, surface: layout.surface, widthPx, heightPx });
    this.fit();
  }

  resize(widthPx, heightPx) {
    Object.assign(this, { widthPx, heightPx });
    if (this.isFitted) this.fit();
  }

  get fittedMetresPerPx() {
    const { widthM, heightM, marginPx = MARGIN_PX } = this.layout;
    const room = (px) => Math.max(px - 2 * marginPx, 1);
    if (Math.max(widthM, heightM) < 1) return LONE_SITE_SPAN_M / room(this.heightPx);
    return Math.max(widthM / room(this.widthPx), heightM / room(this.heightPx));
  }

  fit() {
    this.centre = this.layout.centre;
    this.metresPerPx = this.fittedMetresPerPx;
    this.isFitted = true;
  }

  centreOn(place) {
    Object.assign(this, { centre: place, isFitted: false });
  }

  /** Look this many pixels to the right and down. */
  pan(rightPx, downPx) {
    const { centre, metresPerPx } = this;
    this.centreOn(this.surface.moved(centre, rightPx * metresPerPx, -downPx * metresPerPx));
  }

  /** What is at the given pixel stays there. */
  zoom(factor, [x, y] = this.middle) {
    const coarsest =
      this.surface === EARTH ? EARTH_SPAN_M / this.heightPx : PLAN_SPANS * this.fittedMetresPerPx;
    const next = Math.max(FINEST_METRES_PER_PX, Math.min(this.metresPerPx / factor, coarsest));
    const share = 1 - next / this.metresPerPx;
    this.pan(share * (x - this.widthPx / 2), share * (y - this.heightPx / 2));
    this.metresPerPx = next;
  }

  get middle() {
    return [this.widthPx / 2, this.heightPx / 2];
  }

  pixelOf([eastM, northM]) {
    const { widthPx, heightPx, metresPerPx } = this;
    return [widthPx / 2 + eastM / metresPerPx, heightPx / 2 - northM / metresPerPx];
  }

  /** Each site's pixel, or null if it is out of sight. */
  sitePixels() {
    const project = this.surface.seenFrom(this.centre);
    return this.layout.points.map((point) => {
      const pixel = this.pixelOf(project(point));
      const [x, y] = pixel;
      return x >= 0 && x < this.widthPx && y >= 0 && y < this.heightPx ? pixel : null;
    });
  }
}
