import assert from "node:assert/strict";
import { HOST } from "./load.js";

/** Sends one request, and throws unless it gets its `status`, its `answer` and the word that it `mentions`. */
export async function checkAnswer(server, label, { method, path, headers, body, status = 200, answer, mentions = "" }) {
  const response = await fetch(`http://${HOST}:${server.port}${path}`, {
    method,
    body,
    headers: { ...headers, ...(body && { "content-type": "application/json" }) },
  });
  const text = await response.text();
  const told = `${label}: got ${response.status} ${text.slice(0, 300)}`;
  assert.equal(response.status, status, told);
  assert.ok(text.includes(mentions), told);
  if (answer) {
    assert.match(response.headers.get("content-type"), /^application\/json/, told);
    assert.deepEqual(JSON.parse(text), answer, told);
  }
  return response.headers;
}
