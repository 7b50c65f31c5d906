import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, onTestFinished } from "vitest";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
  .find(existsSync);
if (!executablePath) throw new Error("These tests need chromium, chromium-browser or google-chrome on PATH.");

const browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
afterAll(() => browser.close());

export async function newPage() {
  const page = await browser.newPage({ viewport: { width: 1100, height: 1000 } });
  onTestFinished(() => page.close());
  const seen = { origins: new Set(), errors: [] };
  page.on("request", (request) => request.url().startsWith("data:") || seen.origins.add(new URL(request.url()).origin));
  page.on("console", (message) => message.type() === "error" && seen.errors.push(message.text()));
  page.on("pageerror", (error) => seen.errors.push(error.message));
  return { page, seen };
}
