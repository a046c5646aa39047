// One trace: which samples are in view, and the scale that fits them.

const SLICE_S = 2;
// An artefact or a step of the LED current may run off the lane rather than flatten the beats.
const MOST_USUAL_SPANS = 3;
const LEAST_SPAN_COUNTS = 8;
const EASING = 0.15;

/** Join a lane's pieces into runs of times and values, one run between each two gaps. */
export function runsOf(lane, entries, fromS, toS) {
  const runs = [];
  for (const { kind, signal, rows, time_s, fs_hz, joined } of entries) {
    if (kind !== "samples" || signal !== lane.signal) continue;
    if (!joined || !runs.length) runs.push({ times: [], values: [], startS: time_s });
    const run = runs.at(-1);
    const counts = rows[lane.row];
    run.endS = time_s + counts.length / fs_hz;
    if (run.endS < fromS || time_s > toS) continue;
    counts.forEach((count, i) => {
      run.times.push(time_s + i / fs_hz);
      run.values.push(lane.inverted ? -count : count);
    });
  }
  return runs;
}

/** Give the start and end of each gap, with a silence that has not ended. */
export function gapsOf(runs, toS, silenceS) {
  const gaps = runs.slice(1).map((run, i) => [runs[i].endS, run.startS]);
  const lastS = runs.at(-1)?.endS ?? toS;
  return lastS < toS - silenceS ? [...gaps, [lastS, toS]] : gaps;
}

/** Give the unusable stretches in view. One that still goes on runs to the edge. */
export function unusableOf({ unusable, state: present }, fromS, toS) {
  const goesOn = (i) => present !== "usable" && i === unusable.length - 1;
  return unusable
    .map(({ start_s, end_s, state }, i) => ({ startS: start_s, endS: goesOn(i) ? toS : end_s, state }))
    .filter(({ startS, endS }) => startS < toS && endS > fromS);
}

export function valueAt(runs, timeS) {
  const run = runs.find(({ times }) => times[0] <= timeS && timeS <= times.at(-1));
  if (!run) return undefined;
  const after = run.times.findIndex((each) => each >= timeS);
  const beforeIsNearer = timeS - run.times[after - 1] < run.times[after] - timeS;
  return run.values[beforeIsNearer ? after - 1 : after];
}

/** Give the lowest and highest value to show, eased from the `last` ones. A rail sets no scale. */
export function rangeOf(runs, toS, stretches, last) {
  const live = sliceRanges(runs, toS, stretches.filter(({ state }) => state !== "noisy"));
  const slices = live.length ? live : sliceRanges(runs, toS, []);
  if (!slices.length) return last;
  const spans = slices.map(([low, high]) => high - low).filter((span) => span >= LEAST_SPAN_COUNTS);
  const usual = spans.sort((a, b) => a - b)[(spans.length - 1) >> 1] ?? LEAST_SPAN_COUNTS;
  const middle = (slices[0][0] + slices[0][1]) / 2;
  const reach = Math.max(MOST_USUAL_SPANS * usual, slices[0][1] - middle);
  const near = slices.filter(([low, high]) => low >= middle - reach && high <= middle + reach);
  const low = Math.min(middle - usual / 2, ...near.map((slice) => slice[0]));
  const high = Math.max(middle + usual / 2, ...near.map((slice) => slice[1]));
  return last ? [low, high].map((bound, i) => last[i] + EASING * (bound - last[i])) : [low, high];
}

/** Give the lowest and highest value of each few seconds, the newest first. */
function sliceRanges(runs, toS, leftOut) {
  const slices = [];
  for (const { times, values } of runs) {
    values.forEach((value, i) => {
      if (leftOut.some(({ startS, endS }) => startS <= times[i] && (times[i] <= endS || endS >= toS))) return;
      const slice = (slices[Math.max(Math.floor((toS - times[i]) / SLICE_S), 0)] ??= [value, value]);
      slice[0] = Math.min(slice[0], value);
      slice[1] = Math.max(slice[1], value);
    });
  }
  return slices.filter(Boolean);
}
