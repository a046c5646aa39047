// The figures beside the traces. None is shown once the stream is no longer live.

import { MISSING, byId, figure, make, onChange, setTone, write, writeOrHide } from "./dom.js";

const QUALITY_TONES = { good: "good", fair: "warn" };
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

  return ({ status, kind, figures }) => {
    const fresh = status === "live" ? figures : null;
    showRate(fresh?.channels ?? {});
    showOxygen(fresh?.oximetry, kind);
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

function showRate(channels) {
  const rated = Object.entries(channels).filter(([, channel]) => channel.heart_rate_bpm);
  const [signal, channel] = rated.find(([, each]) => each.quality === "good") ?? rated[0] ?? [];
  write(byId("rate"), figure(channel?.heart_rate_bpm), channel ? "" : "muted");
  write(byId("rate-note"), signal ? `From the ${signal.toUpperCase()}` : "No reading");
}

function showOxygen(reading, kind) {
  const absence = kind === "file" ? "None for a file" : "No reading";
  write(byId("spo2"), figure(reading?.spo2_percent), reading ? "" : "muted");
  write(byId("spo2-note"), reading ? `Perfusion ${figure(reading.perfusion_percent, 1)} %` : absence);
}

function showQuality(channels) {
  for (const signal of ["ecg", "ppg"]) {
    const quality = channels[signal]?.quality;
    write(byId(`quality-${signal}`), quality ?? MISSING, quality && (QUALITY_TONES[quality] ?? "bad"));
  }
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
