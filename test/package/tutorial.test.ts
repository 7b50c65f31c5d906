// Follows docs/tutorial.md block by block. Every file, command and answer comes from the page.
import { expect, onTestFinished, test } from "vitest";
import { applied, blocksOf, commandsIn, patternOf, read } from "../docs/pages.js";
import { freePort, newReader } from "./reader.js";

const PAGE = "docs/tutorial.md";

/** The commands that the reader leaves running. */
const SERVER = /^(npm run dev|node dist\/.*)$/;

test("the tutorial gives each answer that it shows", async () => {
  const reader = await newReader();
  onTestFinished(reader.remove);
  const port = await freePort();
  const env = [`PORT=${port}`];
  const here = (text) => text.replaceAll("localhost:3000", `localhost:${port}`);
  const files = {};
  let server = null;
  let starts = 0;
  let compared = 0;

  async function type(command) {
    if (!SERVER.test(command)) return reader.run(command, env);
    await server?.stop("SIGINT");
    server = await reader.start(command, env);
    starts = 1;
  }

  async function compare(command, shown) {
    await server.started(starts);
    const { code, stdout, stderr } = await reader.attempt(command, env);
    expect.soft(stdout.trim(), `${command}\n${stderr}`).toMatch(patternOf(shown));
    expect.soft(code === 0, `${command} ended with ${code}`).toBe(!shown.includes("error TS"));
    compared++;
  }

  for (const block of blocksOf(PAGE)) {
    const code = here(block.code).trim();
    if (block.file) {
      // Saving a file that the dev server has loaded restarts it.
      if (block.file in files) starts = server.starts() + 1;
      files[block.file] = applied(block, files[block.file]);
      reader.write(block.file, here(files[block.file]));
    } else if (block.language === "sh") {
      for (const command of code.split("\n")) await type(command);
    } else {
      expect(block.language, `Nothing follows this block:\n${code}`).toBe("console");
      for (const { command, answer } of commandsIn(code)) await compare(command, answer);
    }
  }

  expect(compared).toBe(read(PAGE).match(/^\$ /gm).length);
  const page = await fetch(here(/<(http:\/\/localhost:3000.*?)>/.exec(read(PAGE))[1]));
  expect([page.status, await page.text()]).toEqual([200, expect.stringContaining("<title>Library</title>")]);
});
