// Poll the server, and hand each state to the panels.

import { query } from "./api.js";
import { bench } from "./bench.js";
import { controls } from "./controls.js";
import { display } from "./display.js";
import { library, listFiles } from "./library.js";
import { measure } from "./measure.js";
import { sos } from "./sos.js";
import { Stream } from "./stream.js";
import { vitals } from "./vitals.js";

const POLL_MS = 120;
const RETRY_MS = 1000;

// A token has become a cookie by now, and should not linger in the history.
history.replaceState(null, "", "/");
sos();

const about = await query("about");
const stream = new Stream();
const panels = [display(stream, listFiles), controls(listFiles), vitals(about), measure(about), bench(about)];
library(about);

async function poll() {
  let state;
  try {
    state = await query("live", stream.position);
    stream.take(state);
  } catch (error) {
    state = { status: "offline", problem: error.message, stream: stream.position.stream };
    stream.halt();
  }
  setTimeout(poll, state.status === "offline" ? RETRY_MS : POLL_MS);
  for (const show of panels) show(state);
}

poll();
