// The list of saved recordings and snapshots.

import { command, query, request } from "./api.js";
import { byId, figure, make, on, toast, write } from "./dom.js";
import { openMeasurement } from "./measure.js";

const DOWNLOAD_MS = 60000;

const address = (name) => `/files/${encodeURIComponent(name)}`;
const ticked = () => [...byId("files").querySelectorAll(":checked")].map((box) => box.value);
const allowDelete = () => (byId("delete").disabled = !ticked().length);

export function library(about) {
  write(byId("folder"), about.folder);
  byId("format").append(...Object.entries(about.formats).map(([key, name]) => new Option(name, key)));
  on(byId("files"), "change", allowDelete);
  on(byId("delete"), "click", deleteTicked);
  on(document, "visibilitychange", () => document.hidden || listFiles());
}

export async function listFiles() {
  try {
    const { files } = await query("files");
    const before = ticked();
    byId("files").replaceChildren(...files.map((file) => row(file, before.includes(file.name))));
    byId("no-files").hidden = files.length > 0;
    allowDelete();
  } catch (error) {
    toast(error.message, "bad");
  }
}

function row(file, checked) {
  const { name, kind, bytes } = file;
  const size = bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${figure(bytes / 1e6, 1)} MB`;
  const box = make("input", { type: "checkbox", value: name, checked });
  const words = make("span", {}, make("bdi", {}, name), `${kind}, ${size}`);
  const button = (verb, action) => {
    const made = make("button", { type: "button", ariaLabel: `${verb} ${name}` }, verb);
    on(made, "click", () => action(file));
    return made;
  };
  return make("li", {}, make("label", {}, box, words), button("Open", open), button("Export", download));
}

async function open({ name, kind }) {
  if (kind === "recording") {
    await command("connect", { source: `saved:${name}` });
    scrollTo({ top: 0 });
    return;
  }
  if (kind === "measurement") {
    const text = await (await request(address(name))).text();
    try {
      return openMeasurement(JSON.parse(text));
    } catch {
      throw new Error(`${name} is damaged; open its recording and measure again.`);
    }
  }
  write(byId("viewer-title"), name);
  byId("viewer-image").src = address(name);
  byId("viewer").showModal();
}

/** Fetch first, so that a refusal is shown and not saved as the file. */
async function download({ name, kind }) {
  const format = kind === "recording" ? byId("format").value : "";
  const response = await request(address(name) + (format && `?as=${format}`));
  const savedAs = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
  const href = URL.createObjectURL(await response.blob());
  make("a", { href, download: savedAs }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

async function deleteTicked() {
  const names = ticked();
  const dialog = byId("confirm");
  write(byId("confirm-title"), names.length > 1 ? `Delete ${names.length} files?` : "Delete this file?");
  byId("confirm-names").replaceChildren(...names.map((name) => make("li", {}, name)));
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  if (dialog.returnValue === "delete") {
    await command("delete", { names, confirmed: true }).finally(listFiles);
  }
}
