"use strict";

const PHONE_WIDTH_PX = 500;

/** Fit the y axis to the samples in view, so that an artefact elsewhere does not flatten them. */
function fitToView(plot, trace) {
  const { start_s, fs_hz } = trace.tags[0];
  const index = (time_s) => Math.max(Math.round((time_s - start_s) * fs_hz), 0);
  let [low, high] = [Infinity, -Infinity];
  for (let at = index(plot.x_range.start); at <= index(plot.x_range.end); at++) {
    const value = trace.data.y[at];
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (low > high) return;
  const span = high - low || 1;
  plot.y_range.setv({ start: low - 0.12 * span, end: high + 0.22 * span });
}

/** Tie a slider to the part of an excerpt that is in view. */
function follow(plot, trace, slider) {
  const view = plot.x_range;
  const [first_s, last_s] = view.bounds;
  const width_s = () => view.end - view.start;
  const slack_s = () => last_s - first_s - width_s();
  const moved = () => {
    fitToView(plot, trace);
    if (slider) slider.value = (view.start - first_s) / slack_s();
  };
  view.properties.start.change.connect(moved);
  view.properties.end.change.connect(moved);
  slider?.addEventListener("input", () => {
    const start = first_s + slider.value * slack_s();
    view.setv({ start, end: start + width_s() });
  });
  if (slider && innerWidth < PHONE_WIDTH_PX) {
    view.setv({ start: view.start + width_s() / 4, end: view.end - width_s() / 4 });
  }
  moved();
}

async function draw(figure) {
  const item = JSON.parse(figure.querySelector("script").textContent);
  const [view] = await Bokeh.embed.embed_item(item, figure.querySelector(".plot"));
  const plot = view.model;
  const trace = plot.document.get_model_by_name("trace");
  if (trace) follow(plot, trace, figure.querySelector("input"));
  // A finger on a plot must scroll the page.
  if (matchMedia("(pointer: coarse)").matches) {
    for (const tool of plot.toolbar.tools) {
      if (tool.event_types.includes("pan")) tool.active = false;
    }
  }
  await view.ready;
  figure.classList.add("drawn");
}

// One at a time from the top, so that the page can be read and scrolled meanwhile.
(async () => {
  for (const figure of document.querySelectorAll("figure")) {
    await new Promise((resume) => setTimeout(resume));
    await draw(figure).catch(console.error);
  }
})();
