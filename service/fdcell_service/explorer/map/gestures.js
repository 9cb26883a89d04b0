// Mouse, touch and keys on the map, as calls to `pan`, `zoom`, `fit`, `pick` and `hover`.

export const ZOOM_STEP = 2;
const KEY_STEP_PX = 60;
/** A press that moves no further than this is a click. */
const CLICK_SLOP_PX = 5;
const WHEEL_PX_PER_DOUBLING = 250;
const WHEEL_LINE_PX = 30;

/** The middle of one or two pointers, and how far apart they are. */
function gripOf(pointers) {
  const [[x0, y0], [x1, y1] = [x0, y0]] = pointers.values();
  return { x: (x0 + x1) / 2, y: (y0 + y1) / 2, spreadPx: Math.hypot(x1 - x0, y1 - y0) };
}

export function listen(canvas, { pan, zoom, fit, pick, hover }) {
  const pointers = new Map();
  const pixelOf = (event) => [event.offsetX, event.offsetY];
  let travelledPx = 0;

  canvas.onpointerdown = (event) => {
    if (event.button) return;
    canvas.setPointerCapture(event.pointerId);
    travelledPx = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, pixelOf(event));
  };
  canvas.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return hover(pixelOf(event));
    const before = gripOf(pointers);
    const after = gripOf(pointers.set(event.pointerId, pixelOf(event)));
    travelledPx += Math.hypot(after.x - before.x, after.y - before.y);
    pan(before.x - after.x, before.y - after.y);
    if (before.spreadPx && after.spreadPx)
      zoom(after.spreadPx / before.spreadPx, [after.x, after.y]);
  };
  canvas.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelledPx <= CLICK_SLOP_PX) pick(pixelOf(event));
  };
  canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
  canvas.ondblclick = (event) => zoom(ZOOM_STEP, pixelOf(event));
  canvas.onwheel = (event) => {
    event.preventDefault();
    const scrolledPx = event.deltaY * (event.deltaMode ? WHEEL_LINE_PX : 1);
    zoom(2 ** (-scrolledPx / WHEEL_PX_PER_DOUBLING), pixelOf(event));
  };

  const keys = {
    ArrowLeft: () => pan(-KEY_STEP_PX, 0),
    ArrowRight: () => pan(KEY_STEP_PX, 0),
    ArrowUp: () => pan(0, -KEY_STEP_PX),
    ArrowDown: () => pan(0, KEY_STEP_PX),
    "+": () => zoom(ZOOM_STEP),
    "=": () => zoom(ZOOM_STEP),
    "-": () => zoom(1 / ZOOM_STEP),
    0: fit,
    Enter: () => pick(),
  };
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
}
