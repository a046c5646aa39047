// The guided measurement: a form, its progress, and then a score or advice.

import { command } from "./api.js";
import { byId, figure, make, on, onChange, setTone, write, writeOrHide } from "./dom.js";
import { remember } from "./storage.js";

const PANELS = {
  "measure-form": ["none"],
  "measure-progress": ["collecting", "processing"],
  "measure-result": ["done"],
  "measure-retry": ["retry"],
};
const RESET_LABELS = { done: "New measurement", retry: "Try again" };

let opened;

/** Show a saved measurement in place of the live one, until it is dismissed. */
export function openMeasurement(saved) {
  drawOutcome(saved);
  opened = saved;
  byId("measure-title").scrollIntoView();
}

export function measure(about) {
  const form = byId("measure-form");
  const reset = byId("measure-reset");
  const { age, sex, seconds, signal } = form.elements;
  const showOutcome = onChange(drawOutcome);
  const offerSignals = onChange((signals) => {
    for (const option of signal.options) option.disabled = !signals.includes(option.value);
    if (!signals.includes(signal.value)) signal.value = signals.at(-1);
  });

  remember(form);
  byId("no-norms").hidden = about.has_norms;
  on(form, "submit", () =>
    command("measure", {
      age_years: age.valueAsNumber,
      sex: sex.value,
      seconds: Number(seconds.value),
      signal: signal.value,
    }),
  );
  on(reset, "click", () => (opened ? (opened = undefined) : command("reset")));

  return ({ status, measurement: live, figures }) => {
    const measurement = opened ?? live;
    const stage = measurement?.stage ?? "none";
    const hadFocus = form.parentElement.contains(document.activeElement);
    const swapped = form.hidden === (stage === "none");
    for (const [id, stages] of Object.entries(PANELS)) byId(id).hidden = !stages.includes(stage);
    byId("measure-start").disabled = status !== "live";
    reset.hidden = stage === "none";
    write(reset, opened ? "Close" : (RESET_LABELS[stage] ?? "Cancel"));
    if (swapped && hadFocus) (reset.hidden ? byId("measure-start") : reset).focus();
    if (figures) offerSignals(Object.keys(figures.channels));
    if (stage in RESET_LABELS) showOutcome(measurement);
    else if (measurement) drawProgress(measurement, figures?.channels[measurement.signal]?.quality);
  };
}

function drawProgress({ stage, seconds, elapsed_s = seconds }, quality) {
  const percent = Math.floor((100 * elapsed_s) / seconds);
  const advice = `Hold still for ${Math.ceil(seconds - elapsed_s)} s more. Signal: ${quality}.`;
  byId("measure-bar").value = percent;
  write(byId("measure-percent"), String(percent));
  write(byId("measure-advice"), stage === "processing" ? "Working out the result…" : advice);
}

function drawOutcome({ reason, stress, caution, measures, ...terms }) {
  if (!stress) return write(byId("measure-reason"), reason);
  setTone(byId("stress"), stress.applies ? stress.colour : "muted");
  write(byId("stress-score"), String(Math.trunc(stress.percent)));
  write(byId("stress-band"), stress.applies ? `Stress: ${stress.band}` : "Stress score, no band");
  writeOrHide(byId("stress-reason"), stress.reason);
  write(byId("measure-saved"), terms.unsaved ?? (terms.recording ? `Saved with ${terms.recording}.` : ""));
  write(byId("stress-limits"), stress.limits);
  writeOrHide(byId("stress-caution"), caution);
  write(
    byId("measure-terms"),
    `${terms.age_years} years, ${terms.sex} · ${terms.seconds} s of ${terms.signal.toUpperCase()}, ` +
      `${figure(terms.coverage_percent)} % usable`,
  );
  drawTable(measures);
}

function drawTable(measures) {
  const columns = { value: "Value" };
  if (measures.some((each) => each.group_mean !== null)) columns.group_mean = "Group mean";
  const heading = (text, scope) => make("th", { scope }, text);
  const row = (each) =>
    make(
      "tr",
      {},
      heading(each.unit ? `${each.label}, ${each.unit}` : each.label, "row"),
      ...Object.keys(columns).map((key) => make("td", {}, figure(each[key], 2))),
    );
  const titles = ["Measure", ...Object.values(columns)].map((title) => heading(title, "col"));
  byId("hrv").replaceChildren(make("tr", {}, ...titles), ...measures.map(row));
}
