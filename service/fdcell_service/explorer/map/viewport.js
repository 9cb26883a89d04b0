// A canvas that pans and zooms over a layout, with its buttons and its scale bar.

import { onThemeChange } from "../shared/theme.js";
import { length } from "../sites/words.js";
import { listen, ZOOM_STEP } from "./gestures.js";
import { View } from "./view.js";
import { drawOutlines, loadWorld } from "./world.js";

const LONGEST_SCALE_BAR_PX = 140;

function showScaleBar(bar, metresPerPx) {
  const longestM = LONGEST_SCALE_BAR_PX * metresPerPx;
  const decade = 10 ** Math.floor(Math.log10(longestM));
  const metres = decade * ([5, 2].find((factor) => factor * decade <= longestM) ?? 1);
  bar.textContent = length(metres);
  bar.style.width = `${metres / metresPerPx}px`;
}

export class Viewport {
  /** Null until a layout is opened. */
  view = null;
  #canvas;
  #scaleBar;
  #paint;
  #frame = null;

  /**
   * `paint` gets a cleared context in CSS pixels. `pick` and `hover` get a pixel, though `pick`
   * gets none from the keyboard. `moved` is told of each pan and zoom.
   */
  constructor({ canvas, scaleBar, zoomIn, zoomOut, zoomFit }, { paint, pick, hover, moved }) {
    [this.#canvas, this.#scaleBar, this.#paint] = [canvas, scaleBar, paint];
    const moving =
      (method) =>
      (...values) => {
        this.view?.[method](...values);
        moved?.();
        this.redraw();
      };
    const [pan, zoom, fit] = ["pan", "zoom", "fit"].map(moving);
    listen(canvas, { pan, zoom, fit, pick, hover });
    zoomIn.onclick = () => zoom(ZOOM_STEP);
    zoomOut.onclick = () => zoom(1 / ZOOM_STEP);
    zoomFit.onclick = () => fit();
    new ResizeObserver(() => this.redraw()).observe(canvas);
    onThemeChange(() => this.redraw());
  }

  open(layout) {
    this.view = new View(layout, this.#canvas.clientWidth, this.#canvas.clientHeight);
    loadWorld().then(() => this.redraw());
  }

  redraw() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      if (this.view && this.#canvas.clientWidth) this.#draw();
    });
  }

  #draw() {
    const { clientWidth, clientHeight } = this.#canvas;
    this.view.resize(clientWidth, clientHeight);
    this.#canvas.width = Math.round(clientWidth * devicePixelRatio);
    this.#canvas.height = Math.round(clientHeight * devicePixelRatio);
    const context = this.#canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    drawOutlines(context, this.view);
    this.#paint(context);
    showScaleBar(this.#scaleBar, this.view.metresPerPx);
  }
}
