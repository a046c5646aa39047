// Save the traces as a picture, with a caption that lets it stand alone.

import { post } from "./api.js";
import { make, toast } from "./dom.js";

const CAPTION_PX = 44;
const MARGIN_PX = 10;

export async function saveSnapshot(traces, source) {
  const scale = devicePixelRatio;
  const picture = make("canvas", { width: traces.width, height: traces.height + CAPTION_PX * scale });
  const pen = picture.getContext("2d", { alpha: false });
  const style = getComputedStyle(traces);
  const lines = [
    `${source} · ${new Date().toLocaleString()}`,
    "dicrotic monitor, for research and prototyping. Not a medical device.",
  ];
  pen.fillStyle = style.getPropertyValue("--card");
  pen.fillRect(0, 0, picture.width, picture.height);
  pen.drawImage(traces, 0, 0);
  pen.setTransform(scale, 0, 0, scale, 0, traces.height);
  Object.assign(pen, { fillStyle: style.getPropertyValue("--muted"), font: `12px ${style.fontFamily}` });
  lines.forEach((line, i) => pen.fillText(line, MARGIN_PX, 18 + 16 * i, traces.clientWidth - 2 * MARGIN_PX));

  const png = await new Promise((resolve) => picture.toBlob(resolve));
  const { name } = await post(`/api/snapshot?${new URLSearchParams({ label: source })}`, png, "image/png");
  toast(`Saved ${name}`);
}
