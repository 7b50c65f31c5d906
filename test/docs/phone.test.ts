// Runs the recipe for React Native among that platform's own polyfills, with no stream, URL or TextDecoder.
import { mkdirSync, openAsBlob } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { bearer } from "routeform";
import { expect, test, vi } from "vitest";
import { start } from "../support/app.js";
import { root } from "../support/process.js";
import { tempFolder } from "../support/temp.js";
import { api } from "./api.js";
import { blocksOf, filesOf } from "./pages.js";

vi.mock("routeform/client", async () => (await import("../client/react-native.js")).bare);

test("a phone sends its current token, repeats a call that failed, and uploads a photo by its address", async () => {
  mkdirSync(join(root, ".cache"), { recursive: true });
  const files = { "phone.ts": filesOf(blocksOf("docs/recipes.md"))["phone.ts"], "1.jpg": "pixels" };
  const folder = tempFolder(files, join(root, ".cache"));
  const { connect, sendPhoto } = await import(join(folder, "phone.ts"));

  const tokens = [];
  const before = [(req, _res, next) => (tokens.length ? next() : tokens.push("lost") && req.socket.destroy())];
  const { url } = await start({ before, guards: [bearer((token) => tokens.push(token) > 0)], routes: [api] });
  const client = connect(url, async () => `token-${tokens.length}`);
  expect((await client.get("/books/:id", { params: { id: 1 } })).data).toEqual({ title: "Middlemarch" });
  expect((await client.get("/books/:id", { params: { id: 2 } })).error.code).toBe("not_found");
  expect(tokens).toEqual(["lost", "token-1", "token-2"]);

  // On a phone, native code reads the file that a part names.
  const uri = pathToFileURL(join(folder, "1.jpg")).href;
  const disk = { [uri]: await openAsBlob(new URL(uri)) };
  vi.spyOn(FormData.prototype, "append").mockImplementationOnce(function (field, { uri, name, type }) {
    this.set(field, new File([disk[uri]], name, { type }));
  });
  expect((await sendPhoto(client, uri)).data).toEqual({ name: "photo.jpg", text: "pixels" });
});
