// The latest samples, beats and labels, and a clock that scrolls smoothly between polls.

const KEPT_S = 20;
// Samples come in blocks, so the right edge stays a little behind the newest.
const LAG_S = 0.35;
const EASING_PER_S = 2;

export class Stream {
  position = { stream: "", cursor: 0 };
  lanes = [];
  entries = [];
  #speed = 0;
  #targetS = 0;
  #shownS = 0;
  #tickedMs = 0;

  take(state) {
    const kept = state.stream === this.position.stream ? this.entries : [];
    const nowS = state.now_s ?? 0;
    this.entries = [...kept, ...state.entries].filter((entry) => entry.time_s > nowS - KEPT_S);
    this.lanes = state.figures?.lanes ?? [];
    this.position = { stream: state.stream, cursor: state.cursor };
    this.#speed = ["live", "silent"].includes(state.status) ? state.speed : 0;
    this.#targetS = nowS - LAG_S * Math.max(this.#speed, 1);
  }

  halt() {
    this.#speed = 0;
  }

  /** Give the time at the right edge. */
  edgeS(nowMs) {
    const passedS = (nowMs - this.#tickedMs) / 1000;
    this.#tickedMs = nowMs;
    if (passedS > 1 || !this.#speed) return (this.#shownS = this.#targetS);
    this.#targetS += passedS * this.#speed;
    this.#shownS += passedS * this.#speed;
    const behindS = this.#targetS - this.#shownS;
    const share = Math.abs(behindS) > this.#speed ? 1 : Math.min(passedS * EASING_PER_S, 1);
    return (this.#shownS += behindS * share);
  }
}
