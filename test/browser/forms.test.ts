import { utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ok, reply, router } from "routeform";
import { docs } from "routeform/openapi";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { get, serveForTest } from "../support/app.js";
import { tempFolder } from "../support/temp.js";
import { newPage } from "./chromium.js";

/** Each input with its natural schema, what is typed into it, and what that and a blank have to arrive as. */
const INPUTS = {
  text: [z.string().optional(), "Zoë, 100%", "Zoë, 100%", ""],
  search: [z.string().min(1).optional(), "a", "a"],
  password: [z.string().min(8).optional(), "p a+s&s=w", "p a+s&s=w"],
  email: [z.email().optional(), "a+b@c.co", "a+b@c.co"],
  url: [z.url().nullable(), "https://a.example/?a=1", "https://a.example/?a=1", null],
  tel: [z.e164().optional(), "+15550100100", "+15550100100"],
  number: [z.int().nullable(), "42", 42, null],
  range: [z.int(), "7", 7, 50],
  color: [z.string().regex(/^#[\da-f]{6}$/), "#ff0000", "#ff0000", "#000000"],
  date: [z.date().optional(), "2024-01-31", new Date("2024-01-31")],
  time: [z.iso.time().optional(), "09:30", "09:30"],
  "datetime-local": [z.iso.datetime({ local: true }).optional(), "2024-01-31T09:30", "2024-01-31T09:30"],
  month: [
    z
      .string()
      .regex(/^\d{4}-\d\d$/)
      .optional(),
    "2024-01",
    "2024-01",
  ],
  week: [
    z
      .string()
      .regex(/^\d{4}-W\d\d$/)
      .optional(),
    "2024-W05",
    "2024-W05",
  ],
};

const OTHERS = `
  <input type="hidden" name="hidden" value="1"><input type="hidden" name="_charset_">
  <input type="checkbox" name="box"><input type="hidden" name="rails" value="0"><input type="checkbox" name="rails" value="1">
  <input type="hidden" name="ids[]"><input type="checkbox" name="ids[]" value="3">
  <input type="radio" name="radio" value="a">
  <input type="email" multiple name="emails">
  <select name="one"><option value=""><option>b</select><select name="many" multiple><option>1<option>2</select>
  <textarea name="area"></textarea><input type="file" name="file">
  <input type="reset"><input type="button"><input type="submit" name="go" value="Go"><input type="image" name="at" alt="At">`;

const Form = z.object({
  ...Object.fromEntries(Object.entries(INPUTS).map(([name, [schema]]) => [name, schema])),
  hidden: z.int(),
  box: z.boolean().default(false),
  rails: z.boolean(),
  ids: z.array(z.int()),
  radio: z.enum(["a"]).optional(),
  emails: z.array(z.email()).default([]),
  one: z.enum(["b"]).optional(),
  many: z.array(z.int()).default([]),
  area: z.string(),
  go: z.literal("Go").optional(),
  at: z.object({ x: z.int(), y: z.int() }).optional(),
});

const column = (index) => Object.fromEntries(Object.entries(INPUTS).map(([name, row]) => [name, row[index]]));

describe.each(["application/x-www-form-urlencoded", "multipart/form-data"])(
  "a form with every input type, as %s",
  (type) => {
    const hasFiles = type.startsWith("multipart");

    async function submit(act) {
      const inputs = Object.keys(INPUTS).map((name) => `<input type="${name}" name="${name}">`);
      const html = `<!doctype html><meta charset="utf-8"><form method="post" enctype="${type}">${inputs.join("")}${OTHERS}</form>`;
      let seen: unknown;
      const handler = async ({ body }) => {
        seen = { ...body, file: await body.file?.text() };
        return reply.text("Thanks");
      };
      const body = hasFiles ? Form.extend({ file: z.file().optional() }) : Form;
      const routes = [
        get("/", { handler: () => reply.html(html) }),
        { method: "POST", path: "/", body, accepts: [type], handler },
      ];
      const { page } = await newPage();
      await page.goto((await serveForTest({ routes })).url);
      const [response] = await Promise.all([
        page.waitForResponse((one) => one.request().method() === "POST"),
        act(page),
      ]);
      expect(await response.text()).toBe("Thanks");
      return seen;
    }

    test("reaches its natural schema when it is filled", async () => {
      const seen = await submit(async (page) => {
        for (const [name, text] of Object.entries({ ...column(1), emails: "a@b.co, c@d.co", area: "a\nb" }))
          await page.fill(`[name="${name}"]`, text);
        for (const box of await page.locator("[type=checkbox], [type=radio]").all()) await box.check();
        await page.selectOption("[name=one]", "b");
        await page.selectOption("[name=many]", ["1", "2"]);
        await page.setInputFiles("[name=file]", { name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("text") });
        await page.click("[name=at]");
      });
      expect(seen).toEqual({
        ...column(2),
        ...{
          hidden: 1,
          box: true,
          rails: true,
          ids: [3],
          radio: "a",
          emails: ["a@b.co", "c@d.co"],
          one: "b",
          many: [1, 2],
        },
        ...{
          area: "a\r\nb",
          at: { x: expect.any(Number), y: expect.any(Number) },
          file: hasFiles ? "text" : undefined,
        },
      });
    });

    test("and when it is left blank", async () => {
      const blank = { hidden: 1, box: false, rails: false, ids: [], emails: [], many: [], area: "", go: "Go" };
      expect(await submit((page) => page.click("[name=go]"))).toEqual({ ...column(3), ...blank });
    });
  },
);

test("the docs page sends lists, an object beside a file, and a whole-body file", async () => {
  const seen = [];
  const handler = async ({ query, body }) => {
    seen.push(
      query ?? (body instanceof File ? [body.type, await body.text()] : { ...body, file: await body.file.text() }),
    );
    return ok();
  };
  const Item = z.object({ id: z.int() });
  const routes = {
    lists: get("/lists", { query: z.object({ tags: z.array(z.string()), items: z.array(Item) }), handler }),
    beside: {
      method: "POST",
      path: "/beside",
      body: z.object({ meta: Item, file: z.file() }),
      limits: { files: 1 },
      handler,
    },
    whole: { method: "POST", path: "/whole", body: z.file().mime("image/png"), handler },
  };
  const api = router({ routes });
  const { page } = await newPage();
  await page.goto(`${(await serveForTest(router({ routes: [api, docs(api)] }))).url}/docs`);
  const file = { name: "a.png", mimeType: "image/png", buffer: Buffer.from("image") };
  const execute = async (id, fill) => {
    const operation = page.locator(`#operations-default-${id}`);
    await operation.locator(".opblock-summary-path").click();
    await fill(operation);
    await operation.getByRole("button", { name: "Execute" }).click();
    expect(await operation.locator(".live-responses-table tbody").innerText()).toMatch(/^204/);
  };

  await execute("lists", async (operation) => {
    const [tags, items] = ["tags", "items"].map((name) => operation.locator(`[data-param-name=${name}]`));
    for (const [index, tag] of ["a,b", "c"].entries()) {
      await tags.getByRole("button", { name: /^Add/ }).click();
      await tags.locator("input").nth(index).fill(tag);
      // The page takes in what is typed after a pause.
      await page.waitForTimeout(600);
    }
    await items.locator("textarea").fill('{"id":3}');
    await page.waitForTimeout(600);
  });
  await execute("beside", async (operation) => {
    await operation.locator("textarea").fill('{"id":7}');
    await operation.locator("[type=file]").setInputFiles(file);
    await page.waitForTimeout(600);
  });
  await execute("whole", (operation) => operation.locator("[type=file]").setInputFiles(file));
  expect(seen).toEqual([
    { tags: ["a,b", "c"], items: [{ id: 3 }] },
    { meta: { id: 7 }, file: "image" },
    ["image/png", "image"],
  ]);
});

test("the browser gets a file anew once it has been rewritten", async () => {
  const path = join(tempFolder({ "a.txt": "old" }), "a.txt");
  utimesSync(path, 0, 0);
  const routes = [
    get("/", { handler: () => reply.html("<!doctype html>") }),
    get("/a", { handler: () => reply.file(path) }),
  ];
  const { page } = await newPage();
  await page.goto((await serveForTest({ routes })).url);
  const read = () => page.evaluate(async () => (await fetch("/a")).text());
  expect(await read()).toBe("old");
  writeFileSync(path, "new");
  expect(await read()).toBe("new");
});
