// Links that the user may follow to call or text for help. Nothing here follows one.

import { byId, on, write, writeOrHide } from "./dom.js";
import { remember } from "./storage.js";

export function sos() {
  const form = byId("sos").querySelector("form");
  const { emergency, number, contact, message } = form.elements;

  function update() {
    const [service, person] = [emergency, number].map(dialled);
    const name = contact.value.trim() || person;
    const body = encodeURIComponent(message.value);
    link("call-emergency", service && `tel:${service}`, `Call emergency number ${service}`);
    link("call-contact", person && `tel:${person}`, `Call ${name}`);
    link("text-contact", person && `sms:${person}?body=${body}`, `Text ${name}`);
    const wrong = form.querySelector("[aria-invalid=true]");
    const unset = service || person ? "" : "Set a number below, and its links appear here.";
    writeOrHide(byId("sos-hint"), wrong ? "A number has two digits or more, and may start with +." : unset);
  }

  remember(form);
  update();
  on(form, "input", update);
  on(byId("sos-open"), "click", () => byId("sos").showModal());
}

/** Give a field's number without its spacing, or nothing if it is not a phone number. */
function dialled(field) {
  const digits = field.value.replace(/\(0\)|[\s().\/-]/g, "");
  const valid = /^\+?\d{2,20}$/.test(digits);
  field.setAttribute("aria-invalid", Boolean(field.value.trim()) && !valid);
  return valid ? digits : "";
}

function link(id, address, label) {
  Object.assign(byId(id), { hidden: !address, href: address });
  write(byId(id), label);
}
