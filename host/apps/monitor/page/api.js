// Requests to the server. A refusal becomes an error that holds the server's sentence.

const PATIENCE_MS = 5000;

export async function request(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Error("The monitor does not answer; check that dicrotic monitor is still running.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

export async function query(name, parameters = {}) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), PATIENCE_MS);
  try {
    const path = `/api/${name}?${new URLSearchParams(parameters)}`;
    return await (await request(path, { signal: patience.signal })).json();
  } finally {
    clearTimeout(timer);
  }
}

export async function post(path, body, type) {
  const response = await request(path, { method: "POST", headers: { "Content-Type": type }, body });
  return response.json();
}

export const command = (name, fields = {}) =>
  post(`/api/${name}`, JSON.stringify(fields), "application/json");
