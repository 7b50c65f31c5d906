import express from "express";
import { createClient } from "routeform/client";
import { testClient } from "routeform/testing";
import { onTestFinished } from "vitest";
import { listen } from "../support/app.js";
import { AbortController } from "./platform.js";

export async function clientFor(tree, options) {
  const client = await testClient(tree, { logger: false, ...options });
  onTestFinished(client.close);
  return client;
}

export async function collect(events) {
  const all = [];
  for await (const event of events) all.push(event);
  return all;
}

/** The items of a stream, and what its loop has thrown. `each` is awaited after every item. */
export async function drained(stream, each = () => {}) {
  const items = [];
  try {
    for await (const item of stream) await each(items.push(item));
    return { items };
  } catch (error) {
    return { items, error };
  }
}

export function abortedAfter(ms) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), ms);
  return controller.signal;
}

/** A plain Express server that gives these answers in turn, the last one from then on, and keeps the requests. */
export async function scripted(answers, options = {}) {
  const requests = [];
  const app = express().use(express.text({ type: () => true }), (req, res) => {
    const answer = answers[Math.min(requests.length, answers.length - 1)];
    requests.push(req);
    if (typeof answer === "number") res.status(answer).json("body");
    else answer(req, res);
  });
  const { url } = await listen(app);
  return { client: createClient({ baseUrl: url, ...options }), requests };
}

export const dropped = (req) => req.socket.destroy();
