// The simulator's panel.

import { command } from "./api.js";
import { byId, on, onChange, setOptions, write, writeOrHide } from "./dom.js";

export function bench(about) {
  const [rate, noise] = [byId("subject-rate"), byId("subject-noise")];
  const { fault, seconds } = byId("fault-form").elements;

  function showValues() {
    write(byId("subject-rate-value"), `${rate.value} bpm`);
    write(byId("subject-noise-value"), `× ${noise.value}`);
  }

  const explainFault = () => write(byId("fault-help"), about.faults[fault.value]);
  const followSubject = onChange((rateBpm, level) => {
    [rate.value, noise.value] = [rateBpm, level];
    showValues();
  });

  setOptions(fault, Object.keys(about.faults).map((name) => [name, name]));
  fault.value = "motion";
  explainFault();
  on(fault, "change", explainFault);
  on(byId("subject"), "input", showValues);
  on(byId("subject"), "change", () =>
    command("subject", { heart_rate_bpm: rate.valueAsNumber, noise: noise.valueAsNumber }),
  );
  on(byId("fault-form"), "submit", () =>
    command("fault", { name: fault.value, seconds: seconds.valueAsNumber }),
  );

  return (state) => {
    const settings = ["stopped", "ended"].includes(state.status) ? null : state.bench;
    byId("bench").hidden = !settings;
    if (!settings) return;
    byId("subject").hidden = !settings.subject;
    if (settings.subject) followSubject(settings.subject.heart_rate_bpm, settings.subject.noise);
    writeOrHide(byId("fault-holding"), settings.fault && `${settings.fault} in effect`, "warn");
  };
}
