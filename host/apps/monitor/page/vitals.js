// The figures beside the traces. None is shown once the stream is no longer live.

import { MISSING, byId, figure, make, onChange, setTone, write, writeOrHide } from "./dom.js";

const STEADY_INTERVALS = 4;
const QUALITY_TONES = { good: "good", fair: "warn" };
const REMEDIES = {
  noisy: "Hold still.",
  clipped: "Lower the gain or the light.",
  "lead-off": "Check the electrodes.",
  "no finger": "Rest a finger on the sensor.",
  "no data": "Check the wiring.",
};
const VERDICTS = {
  exact: ["✓ Bit-exact", "good"],
  mismatch: ["✕ Not bit-exact", "bad"],
  unchecked: ["Cannot be checked", "warn"],
  waiting: ["Not checking now"],
};

export function vitals(about) {
  write(byId("spo2-caution"), about.spo2_caution);
  const showClasses = onChange((counts) => {
    const seen = Object.keys(about.classes).filter((label) => counts[label]);
    const name = (label) => ` ${about.classes[label]} (${counts[label]})`;
    byId("classes").replaceChildren(
      ...seen.map((label) => make("span", {}, make("b", {}, label), name(label))),
    );
    writeOrHide(byId("classes-caution"), seen.length ? about.classes_caution : "");
  });

  return ({ status, figures }) => {
    const fresh = status === "live" ? figures : null;
    showRate(fresh?.channels ?? {}, fresh?.rate_from);
    showOxygen(fresh?.oximetry, fresh?.lanes);
    showArrival(fresh?.arrival);
    showQuality(fresh?.channels ?? {});
    showGaps(Object.values(figures?.channels ?? {}));
    showProof(figures?.proof, Boolean(fresh));
    showClasses(figures?.classes ?? {});
    write(byId("board"), [figures?.board, figures?.sensor].filter(Boolean).join(" · "));
    for (const cell of document.querySelectorAll("[data-wave]")) {
      write(cell, figure(fresh?.durations_ms[cell.dataset.wave]));
    }
  };
}

function showRate(channels, signal) {
  const channel = channels[signal];
  const rough = channel?.rate_intervals < STEADY_INTERVALS;
  const tone = !channel ? "muted" : channel.quality === "good" && !rough ? "" : "warn";
  const caution = rough ? `; only ${channel.rate_intervals} intervals` : "";
  write(byId("rate"), figure(channel?.heart_rate_bpm), tone);
  write(byId("rate-note"), signal ? `From the ${signal.toUpperCase()}${caution}` : "No reading");
}

function showArrival(arrival) {
  const text = arrival && `Arrival time ${figure(arrival.median_ms)} ms, R peak to ${arrival.landmark}`;
  write(byId("arrival"), text ?? "");
}

function showOxygen(reading, lanes) {
  const absence = lanes?.every((lane) => lane.row === 0) ? "Needs red and IR" : "No reading";
  write(byId("spo2"), figure(reading?.spo2_percent), reading ? "" : "muted");
  const basis = reading && `Perfusion ${figure(reading.perfusion_percent, 1)} %, R\u00a0${figure(reading.ratio, 2)}`;
  write(byId("spo2-note"), basis ?? absence);
}

function showQuality(channels) {
  for (const signal of ["ecg", "ppg"]) {
    const quality = channels[signal]?.quality;
    write(byId(`quality-${signal}`), quality ?? MISSING, quality && (QUALITY_TONES[quality] ?? "bad"));
  }
  const advice = Object.values(channels).map((channel) => REMEDIES[channel.quality]);
  write(byId("quality-advice"), [...new Set(advice)].filter(Boolean).join(" "));
}

/** One outage cuts every channel, so show the worst channel and not the sum. */
function showGaps(channels) {
  const gaps = Math.max(...channels.map((channel) => channel.gaps));
  const lostS = Math.max(...channels.map((channel) => channel.lost_s));
  const text = gaps > 0 ? `${gaps} · ${figure(lostS, lostS < 100 ? 1 : 0)} s` : "0";
  write(byId("gaps"), channels.length ? text : MISSING, gaps > 0 ? "warn" : "");
}

function showProof(proof, live) {
  const lapsed = !proof || (proof.state === "exact" && !live);
  const [verdict, tone] = VERDICTS[lapsed ? "waiting" : proof.state];
  const count = proof?.samples ? `${proof.samples.toLocaleString("en")} samples agreed so far.` : "";
  write(byId("proof-state"), verdict);
  write(byId("proof-detail"), lapsed ? "Nothing is streaming." : proof.detail);
  write(byId("proof-count"), count);
  setTone(byId("proof"), tone);
}
