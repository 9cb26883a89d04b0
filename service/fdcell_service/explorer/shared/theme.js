// The style sheet's colours, for what is drawn by script.

/** Plotly and canvases need a colour's value, and so does a saved image. */
export const themed = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

const prefersDark = matchMedia("(prefers-color-scheme: dark)");

export const onThemeChange = (redraw) => prefersDark.addEventListener("change", redraw);
