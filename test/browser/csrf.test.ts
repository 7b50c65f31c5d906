import { csrf, reply, route, router } from "routeform";
import { expect, test } from "vitest";
import { z } from "zod";
import { get, serveForTest } from "../support/app.js";
import { newPage } from "./chromium.js";

const formTo = (action) =>
  reply.html(`<form method="post" action="${action}"><input name="to" value="ann"><button>Send</button></form>`);
const form = get("/", {
  query: z.object({ action: z.string() }),
  handler: ({ query }) => formTo(encodeURI(query.action)),
});

test.for([
  ["Sec-Fetch-Site", []],
  // Browsers leave that header out on plain HTTP, other than to this machine.
  ["Origin", [(req, _res, next) => delete req.headers["sec-fetch-site"] && next()]],
])("by %s, a form from another origin is refused, and one from our own or a trusted one passes", async ([, before]) => {
  const [other, trusted] = [await serveForTest(form), await serveForTest(form)];
  const sent = [];
  const send = route({
    method: "POST",
    path: "/send",
    body: z.object({ to: z.string() }),
    accepts: ["form"],
    handler: ({ body }) => reply.text(`${sent.push(body.to)}`),
  });
  const ours = await serveForTest(
    router({ before, guards: [csrf({ trustedOrigins: [trusted.url] })], routes: [form, send] }),
  );
  const { page } = await newPage();
  const postFrom = async (origin) => {
    await page.goto(`${origin}/?action=${ours.url}/send`);
    const [response] = await Promise.all([page.waitForResponse(`${ours.url}/send`), page.getByRole("button").click()]);
    return response.status();
  };

  // Another port is the same site, and another host name is not.
  expect([await postFrom(other.url), await postFrom(other.url.replace("127.0.0.1", "localhost")), sent]).toEqual([
    403,
    403,
    [],
  ]);
  expect([await postFrom(ours.url), await postFrom(trusted.url), sent]).toEqual([200, 200, ["ann", "ann"]]);
});
