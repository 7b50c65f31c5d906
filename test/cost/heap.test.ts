import { expect, test } from "vitest";
import { launchServer } from "../support/process.js";
import { BODIES } from "./async-items.js";

test.each(Object.keys(BODIES))(
  "a full body of async items is checked both ways in a heap of 256 MB: %s",
  { timeout: 300_000 },
  async (name) => {
    const env = { NODE_OPTIONS: "--max-old-space-size=256" };
    const { url } = await launchServer("test/cost/async-items.ts", { env });
    const body = BODIES[name][1]();
    const response = await fetch(`${url}/${name}`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
    expect(response.status).toBe(200);
    expect((await response.text()) === JSON.stringify(JSON.parse(body))).toBe(true);
  },
);
