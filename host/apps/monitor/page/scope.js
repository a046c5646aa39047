// Draw the lanes on the canvas.

import { gapsOf, rangeOf, runsOf, unusableOf, valueAt } from "./lane.js";

const PIXELS_PER_S = 115;
const SECONDS_SHOWN = [4, 12];
const AXIS_PX = 22;
const LANE_TOP_PX = 46;
const LANE_BOTTOM_PX = 10;
const STATE_LEFT_PX = 90;
const ECG_HEIGHT = 1.35;
// A sketch may print a second of samples at once.
const SILENCE_S = 1.2;

export class Scope {
  #canvas;
  #pen;
  #style;
  #ranges = new Map();
  #width = 0;
  #fromS = 0;
  #toS = 0;

  constructor(canvas) {
    this.#canvas = canvas;
    this.#pen = canvas.getContext("2d", { alpha: false });
    this.#style = getComputedStyle(canvas);
  }

  draw({ lanes, entries, edgeS }) {
    const height = this.#fit(edgeS) - AXIS_PX;
    this.#drawGrid(height);
    const shares = lanes.map((lane) => (lane.signal === "ecg" ? ECG_HEIGHT : 1));
    const unit = height / shares.reduce((sum, share) => sum + share, 0);
    let top = 0;
    lanes.forEach((lane, i) => {
      this.#pen.save();
      this.#pen.translate(0, top);
      this.#drawLane(lane, entries, shares[i] * unit);
      this.#pen.restore();
      top += shares[i] * unit;
    });
  }

  #fit(edgeS) {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const [across, down] = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (this.#canvas.width !== across || this.#canvas.height !== down) {
      Object.assign(this.#canvas, { width: across, height: down });
    }
    this.#pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    const seconds = Math.min(Math.max(width / PIXELS_PER_S, SECONDS_SHOWN[0]), SECONDS_SHOWN[1]);
    [this.#width, this.#fromS, this.#toS] = [width, edgeS - seconds, edgeS];
    return height;
  }

  #x = (timeS) => ((timeS - this.#fromS) / (this.#toS - this.#fromS)) * this.#width;

  #colour = (name) => this.#style.getPropertyValue(`--${name}`);

  #box(colour, ...rectangle) {
    this.#pen.fillStyle = this.#colour(colour);
    this.#pen.fillRect(...rectangle);
  }

  #text(text, x, y, colour, align) {
    const font = `600 12px ${this.#style.fontFamily}`;
    Object.assign(this.#pen, { fillStyle: this.#colour(colour), textAlign: align, font });
    this.#pen.fillText(text, x, y);
  }

  #drawGrid(height) {
    this.#box("screen", 0, 0, this.#width + 1, height + AXIS_PX + 1);
    for (let fifth = Math.ceil(5 * this.#fromS); fifth < 5 * this.#toS; fifth++) {
      const x = this.#x(fifth / 5);
      this.#box(fifth % 5 ? "grid" : "line", x, 0, fifth % 5 ? 0.75 : 1, height);
      if (fifth % 5 === 0 && fifth >= 0) this.#text(clock(fifth / 5), x, height + 15, "muted", "center");
    }
  }

  #drawLane(lane, entries, height) {
    const pen = this.#pen;
    const key = `${lane.signal}${lane.row}`;
    const colour = lane.signal === "ecg" ? "ecg" : ["infrared", "red"][lane.row];
    const runs = runsOf(lane, entries, this.#fromS, this.#toS);
    const stretches = unusableOf(lane, this.#fromS, this.#toS);
    const range = rangeOf(runs, this.#toS, stretches, this.#ranges.get(key));
    this.#ranges.set(key, range);
    pen.beginPath();
    pen.rect(0, 0, this.#width, height);
    pen.clip();
    pen.globalAlpha = 0.16;
    for (const [startS, endS] of gapsOf(runs, this.#toS, SILENCE_S)) {
      this.#box("amber", this.#x(startS), 0, Math.max(this.#x(endS) - this.#x(startS), 2), height);
    }
    for (const { startS, endS } of stretches) {
      this.#box("red", this.#x(startS), 0, this.#x(endS) - this.#x(startS), height);
    }
    pen.globalAlpha = 1;
    for (const { startS, state } of stretches) {
      this.#text(state, Math.max(this.#x(startS) + 6, STATE_LEFT_PX), 18, "red", "left");
    }
    if (range) {
      const top = lane.signal === "ecg" ? LANE_TOP_PX : LANE_TOP_PX - 16;
      const bottom = height - LANE_BOTTOM_PX;
      const y = (value) => bottom - ((value - range[0]) / (range[1] - range[0])) * (bottom - top);
      this.#drawRuns(runs, y, colour);
      this.#drawMarks(entries.filter((entry) => entry.signal === lane.signal), stretches, runs, y);
    }
    this.#box("line", 0, height - 1, this.#width, 1);
    this.#text(lane.label, 10, 18, colour, "left");
  }

  #drawRuns(runs, y, colour) {
    const pen = this.#pen;
    Object.assign(pen, { strokeStyle: this.#colour(colour), lineWidth: 1.6, lineJoin: "round" });
    for (const { times, values } of runs) {
      pen.beginPath();
      times.forEach((timeS, i) => pen.lineTo(this.#x(timeS), y(values[i])));
      pen.stroke();
    }
  }

  #drawMarks(entries, stretches, runs, y) {
    const pen = this.#pen;
    Object.assign(pen, { strokeStyle: this.#colour("amber"), lineWidth: 1.5 });
    // A beat that turns out to lie in noise is labelled again.
    const labels = new Map(entries.filter(({ label }) => label).map((entry) => [entry.time_s, entry.label]));
    for (const { kind, time_s, good: trusted, label } of entries) {
      if (label && label !== labels.get(time_s)) continue;
      const good = trusted && !stretches.some(({ startS, endS }) => startS < time_s && time_s < endS);
      const value = kind === "samples" ? undefined : valueAt(runs, time_s);
      if (value === undefined) continue;
      if (kind === "label") {
        this.#text(label, this.#x(time_s), LANE_TOP_PX - 11, label === "N" ? "muted" : "amber", "center");
        continue;
      }
      pen.beginPath();
      pen.arc(this.#x(time_s), y(value), good ? 3 : 4, 0, 2 * Math.PI);
      pen.fillStyle = this.#colour("text");
      if (good) pen.fill();
      else pen.stroke();
    }
  }
}

export function clock(seconds) {
  const whole = Math.floor(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
