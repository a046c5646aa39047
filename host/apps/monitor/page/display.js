// Keep the scope drawn; pause it, and save a picture of it.

import { byId, on, write } from "./dom.js";
import { Scope } from "./scope.js";
import { saveSnapshot } from "./snapshot.js";

const FRAME_MS = 30;

export function display(stream, onSaved) {
  const canvas = byId("traces");
  const scope = new Scope(canvas);
  let state = {};
  let scene;
  let paused = false;
  let drawnMs = 0;

  function draw(nowMs) {
    requestAnimationFrame(draw);
    if (nowMs - drawnMs < FRAME_MS) return;
    drawnMs = nowMs;
    if (paused) return;
    scene = { lanes: stream.lanes, entries: stream.entries, edgeS: stream.edgeS(nowMs) };
    scope.draw(scene);
  }

  function setPaused(wanted) {
    paused = wanted;
    write(byId("pause"), paused ? "Resume" : "Pause");
    byId("pause").classList.toggle("primary", paused);
  }

  on(byId("pause"), "click", () => setPaused(!paused));
  on(byId("snapshot"), "click", () => saveSnapshot(canvas, state.source?.label ?? "").then(onSaved));
  new ResizeObserver(() => paused && scene && scope.draw(scene)).observe(canvas);
  requestAnimationFrame(draw);

  return (latest) => {
    if (latest.stream !== state.stream) setPaused(false);
    state = latest;
    const labels = stream.lanes.map((lane) => lane.label);
    canvas.setAttribute("aria-label", `Scrolling traces: ${labels.join(", ") || "none"}`);
    byId("snapshot").disabled = !labels.length;
  };
}
