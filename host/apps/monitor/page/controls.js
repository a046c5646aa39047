// The source, its status and detectors, and the stop and record buttons.

import { command, query } from "./api.js";
import { byId, figure, on, onChange, setOptions, toast, write, writeOrHide } from "./dom.js";
import { clock } from "./scope.js";

const STATUSES = {
  connecting: ["Connecting", "warn"],
  live: ["Live", "good"],
  silent: ["No data", "bad"],
  stopped: ["Stopped"],
  ended: ["Ended"],
  offline: ["Offline", "bad"],
};
const SILENCE = "No data from the board. Check the cable; the monitor reconnects by itself.";
const DETECTOR_NAMES = { board: "on the board" };

export function controls(onSaved) {
  let state = {};
  const isRunning = () => ["connecting", "live", "silent"].includes(state.status);
  const showSource = sourcePicker();
  const showDetectors = ["ecg", "ppg"].map(detectorPicker);
  const noteRecording = onChange(() => onSaved());

  on(byId("stop"), "click", () =>
    isRunning() ? command("stop") : command("connect", { source: state.source.key }),
  );
  on(byId("record"), "click", () => command("record", { on: !state.recording }));

  return (latest) => {
    if (state.recording && state.recording.name === latest.recorded?.name && !latest.recording) {
      toast(...summary(latest.recorded));
    }
    state = latest;
    const { status, kind, recording, problem } = state;
    const [label, tone] = STATUSES[status];
    write(byId("status"), status === "live" && ["file", "capture"].includes(kind) ? "Playing" : label, tone);
    writeOrHide(byId("problem"), status === "silent" ? SILENCE : problem);
    write(byId("stop"), isRunning() ? "Stop" : "Start");
    byId("stop").disabled = !state.source;
    write(byId("record"), recording ? `■ ${clock(recording.seconds)}` : "Record");
    byId("record").setAttribute("aria-label", recording ? "Finish the recording" : "Record");
    byId("record").classList.toggle("danger", Boolean(recording));
    byId("record").disabled = !recording && (status !== "live" || kind === "capture");
    if (state.source) showSource(state.source);
    showDetectors.forEach((show) => show(state.detectors ?? {}, isRunning()));
    if (status !== "offline") noteRecording(recording?.name, state.measurement?.saved_as);
  };
}

/** Say what a finished recording holds, and what it lacks. */
function summary({ name, seconds, lost_s }) {
  if (!seconds) return ["No samples arrived, so nothing was saved.", "bad"];
  const losses = Object.entries(lost_s)
    .filter(([, lostS]) => lostS > 0)
    .map(([signal, lostS]) => `${figure(lostS, 1)} s of ${signal.toUpperCase()}`);
  const saved = `Saved ${name}, which holds ${figure(seconds)} s.`;
  return losses.length ? [`${saved} Lost: ${losses.join(" and ")}.`, "warn"] : [saved];
}

function sourcePicker() {
  const select = byId("source");
  let current;
  let listed = [];
  const fill = onChange((sources, chosen) => {
    const all = sources.some(({ key }) => key === chosen.key) ? sources : [...sources, chosen];
    setOptions(select, all.map(({ key, label }) => [key, label]));
    select.value = chosen.key;
  });

  async function refresh() {
    listed = (await query("sources")).sources;
    if (current) fill(listed, current);
  }

  // A board may have been plugged in since the list was made.
  on(select, "focus", refresh);
  on(select, "change", () =>
    command("connect", { source: select.value }).catch((error) => {
      select.value = current.key;
      throw error;
    }),
  );
  refresh().catch((error) => toast(error.message, "bad"));
  return (source) => fill(listed, (current = source));
}

function detectorPicker(signal) {
  const select = byId(`detector-${signal}`);
  const fill = onChange((offered) =>
    setOptions(select, offered.map((name) => [name, DETECTOR_NAMES[name] ?? `host: ${name}`])),
  );
  const choose = onChange((_offered, chosen) => (select.value = chosen));
  on(select, "change", () => command("detector", { signal, detector: select.value }));

  return (detectors, running) => {
    const { offered = [], chosen } = detectors[signal] ?? {};
    select.parentElement.hidden = !offered.length;
    select.disabled = !running;
    fill(offered);
    choose(offered, chosen);
  };
}
