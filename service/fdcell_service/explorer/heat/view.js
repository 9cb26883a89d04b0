// A network's sites, over a heat map of what its users get.

import { layoutOf } from "../map/surface.js";
import { Viewport } from "../map/viewport.js";
import { element } from "../shared/dom.js";
import { createFrame } from "./frame.js";
import { layerOf } from "./layer.js";
import { showLegend } from "./legend.js";
import { createMenus } from "./menus.js";
import { paintChosen, paintCrossHair, paintHeat, paintSites } from "./painting.js";
import { pixelReading, showReadout, siteReading } from "./readout.js";

/** Where the sectors of `antenna.sectors` face, in degrees from north. */
const AZIMUTHS_DEG = { 3: [60, 180, 300] };
const SITE_REACH_PX = 9;
const GROUND_MARGIN_PX = 6;

/** The API calls a site with no id by its place from 1. */
const idOf = (site, index) => site.id ?? `#${index + 1}`;

const placeKey = ({ latitude, longitude, x_m, y_m }) => `${longitude ?? x_m},${latitude ?? y_m}`;

/** The sites' layout, widened to the `ground` points of a map's pixels. */
function layoutWith(sites, map) {
  if (!map) return { ...layoutOf(sites), ground: [] };
  const { points, widthM, heightM, ...whole } = layoutOf([...sites, ...map.pixels]);
  return {
    ...whole,
    points: points.slice(0, sites.length),
    ground: points.slice(sites.length),
    widthM: widthM + map.spacing_m,
    heightM: heightM + map.spacing_m,
    marginPx: GROUND_MARGIN_PX,
  };
}

/** The index of the nearest spot that is within `reachPx` each way, or -1. */
function nearest(spots, [x, y], reachPx) {
  let [found, leastPx] = [-1, reachPx];
  spots.forEach((spot, index) => {
    const awayPx = spot ? Math.max(Math.abs(spot[0] - x), Math.abs(spot[1] - y)) : Infinity;
    if (awayPx <= leastPx) [found, leastPx] = [index, awayPx];
  });
  return found;
}

class HeatMap {
  #frame = createFrame();
  #menus = createMenus(() => this.#refresh());
  #legend = element("div", { className: "heat-legend", role: "group", ariaLabel: "Legend" });
  #root = element("div", { className: "heat", hidden: true });
  #viewport;
  #result = null;
  #map = null;
  #sites = [];
  #placesKey = "";
  #chosenIds = [];
  #layer = null;
  #scheme = 0;
  /** Where the sites and the map's pixels were last drawn. */
  #spots = { sites: [], ground: [], sidePx: 0 };
  /** The pixel that the mouse is over, or that a finger picked. */
  #pointed = null;

  constructor(container) {
    const { canvas, node } = this.#frame;
    this.#root.append(this.#menus.node, node, this.#legend);
    container.append(this.#root);
    const pointAt = (pixel = null) => {
      this.#pointed = pixel;
      this.#viewport.redraw();
    };
    this.#viewport = new Viewport(this.#frame, {
      paint: (context) => this.#paint(context),
      pick: pointAt,
      hover: (pixel) => this.#read((this.#pointed = pixel)),
      moved: () => (this.#pointed = null),
    });
    canvas.onpointerleave = ({ pointerType }) => pointerType === "mouse" && pointAt();
    canvas.onfocus = () => this.#viewport.redraw();
    canvas.onblur = () => pointAt();
  }

  /** A grid's sites come from its result. The view stays put while the sites' places do. */
  show(result, sites) {
    const isGrid = Boolean(result?.settings?.spacing_m);
    this.#sites = (isGrid || !sites?.length ? result?.sites : sites) ?? [];
    this.#result = result;
    this.#map = result?.map?.pixels.length ? result.map : null;
    this.#spots = { sites: [], ground: [], sidePx: 0 };
    this.#root.hidden = !this.#sites.length;
    if (this.#root.hidden) return;
    const [layout, key] = [layoutWith(this.#sites, this.#map), `${this.#sites.map(placeKey)}`];
    if (key === this.#placesKey) this.#viewport.view.layout = layout;
    else this.#viewport.open(layout);
    this.#placesKey = key;
    if (result) this.#menus.offer(result.schemes);
    this.#refresh();
  }

  /** Number these sites, in this order. */
  mark(siteIds) {
    this.#chosenIds = siteIds ?? [];
    this.#refresh();
  }

  /** Show the scheme at this index of the result. */
  choose(scheme) {
    this.#menus.choose(scheme);
    this.#refresh();
  }

  #refresh() {
    const choice = this.#menus.read();
    this.#scheme = choice.scheme;
    this.#layer = this.#map && layerOf(this.#result, choice);
    this.#menus.node.classList.toggle("unused", !this.#map);
    showLegend(this.#legend, this.#layer, this.#chosenIds.length > 0);
    this.#viewport.redraw();
  }

  #paint(context) {
    const { view } = this.#viewport;
    const project = view.surface.seenFrom(view.centre);
    const sites = view.sitePixels();
    const ground = view.layout.ground.map((point) => view.pixelOf(project(point)));
    const sidePx = (this.#map?.spacing_m ?? 0) / view.metresPerPx;
    this.#spots = { sites, ground, sidePx };
    if (this.#layer) paintHeat(context, ground, sidePx, this.#layer);
    const usual = AZIMUTHS_DEG[this.#result?.settings?.antenna.sectors] ?? [];
    paintSites(context, view, sites, (index) => this.#sites[index].azimuths_deg ?? usual);
    const indices = new Map(this.#sites.map((site, index) => [idOf(site, index), index]));
    paintChosen(
      context,
      this.#chosenIds.map((id) => sites[indices.get(id)]),
    );
    const hasKeys = this.#frame.canvas.matches(":focus-visible");
    const probe = this.#pointed ?? (hasKeys ? view.middle : null);
    if (probe && (!this.#pointed || matchMedia("(hover: none)").matches)) {
      paintCrossHair(context, probe);
    }
    this.#read(probe);
  }

  #read(pixel) {
    showReadout(this.#frame.readout, pixel ? this.#readingAt(pixel) : [], pixel ?? undefined);
  }

  #readingAt(pixel) {
    const { sites, ground, sidePx } = this.#spots;
    const index = nearest(sites, pixel, SITE_REACH_PX);
    if (index >= 0) {
      const site = this.#sites[index];
      const [id, answered] = [idOf(site, index), this.#result?.sites?.[index]];
      const rates = answered && placeKey(answered) === placeKey(site) ? answered : null;
      const step = this.#chosenIds.indexOf(id) + 1;
      return siteReading({ id, site, rates, step }, this.#result, this.#scheme);
    }
    const square = this.#map?.pixels[nearest(ground, pixel, sidePx / 2 + 1)];
    return square ? pixelReading(square, this.#result, this.#scheme) : [];
  }
}

/** It fills `container`, and its canvas is at least `--heat-height` high. */
export function createHeatMap(container) {
  const map = new HeatMap(container);
  return {
    show: (result, sites) => map.show(result, sites),
    mark: (siteIds) => map.mark(siteIds),
    choose: (scheme) => map.choose(scheme),
  };
}
