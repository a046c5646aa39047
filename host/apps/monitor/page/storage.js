// Keep a form's fields in this browser. Where storage is refused, they last as long as the page.

export function remember(form) {
  for (const field of form.querySelectorAll("[name]")) {
    const key = `dicrotic.v1.${field.name}`;
    attempt(() => (field.value = localStorage.getItem(key) ?? field.value));
    field.addEventListener("input", () => attempt(() => localStorage.setItem(key, field.value)));
  }
}

function attempt(action) {
  try {
    action();
  } catch (error) {
    if (!(error instanceof DOMException)) throw error;
  }
}
