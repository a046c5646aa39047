// Small helpers. Text only ever enters the page as text, never as markup.

export const MISSING = "–";
const TOAST_MS = 6000;
let toastTimer;

export const byId = (id) => document.getElementById(id);

export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Set text and colour. Unchanged text is left alone, or screen readers would repeat it. */
export function write(element, text, tone) {
  if (element.textContent !== text) element.textContent = text;
  setTone(element, tone);
}

/** Like `write`, and hide the element while it has nothing to say. */
export function writeOrHide(element, text, tone) {
  element.hidden = !text;
  write(element, text ?? "", tone);
}

export function setTone(element, tone) {
  if (!tone) delete element.dataset.tone;
  else if (element.dataset.tone !== tone) element.dataset.tone = tone;
}

/** Wrap `draw` so that it runs only when its arguments differ from the last ones. */
export function onChange(draw) {
  let last;
  return (...values) => {
    const now = JSON.stringify(values);
    if (now !== last) draw(...values);
    last = now;
  };
}

export function setOptions(select, pairs) {
  select.replaceChildren(...pairs.map(([value, label]) => new Option(label, value)));
}

export const figure = (value, digits = 0) => value?.toFixed(digits) ?? MISSING;

export function toast(text, tone) {
  write(byId("toast"), text, tone);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => write(byId("toast"), ""), TOAST_MS);
}

/** Run `action` on an event, and show why it failed if it does. */
export function on(element, type, action) {
  element.addEventListener(type, async (event) => {
    if (type === "submit") event.preventDefault();
    try {
      await action(event);
    } catch (error) {
      toast(error.message, "bad");
    }
  });
}
