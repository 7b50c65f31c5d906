// Sends API Gateway's events through an adapter, and prints what came back.
import { createHash } from "node:crypto";
import { readdirSync } from "node:fs";
import { tmpdir } from "node:os";
import serverlessExpress from "@codegenie/serverless-express";
import express from "express";
import { compile, discover, fallback } from "routeform";
import serverlessHttp from "serverless-http";
import { api } from "./api";

const logged: unknown[] = [];
const ignore = () => {};
const logger = { debug: ignore, warn: ignore, error: ignore, info: ({ status }) => logged.push(status) };
const app = express().use(compile(api, { logger, accessLog: true }), fallback());
const binary = ["application/octet-stream"];
const handler =
  process.argv[2] === "serverless-http"
    ? serverlessHttp(app, { binary })
    : serverlessExpress({ app, binarySettings: { contentTypes: binary }, log: { ...logger, info: ignore } });

async function send(method: string, path: string, content?: Response) {
  const event = {
    version: "2.0",
    rawPath: path,
    rawQueryString: "",
    headers: content ? { "content-type": content.headers.get("content-type") } : {},
    requestContext: { http: { method, path, sourceIp: "127.0.0.1" } },
    ...(content && { body: Buffer.from(await content.arrayBuffer()).toString("base64"), isBase64Encoded: true }),
  };
  const { statusCode, body, isBase64Encoded } = await handler(event, {});
  return [statusCode, isBase64Encoded ? createHash("sha1").update(body, "base64").digest("hex") : body];
}

async function main() {
  const form = new FormData();
  form.set("file", new File([new Uint8Array(2e6)], "a.bin"));
  const answers = {
    json: await send("POST", "/twice", Response.json({ n: 21 })),
    invalid: (await send("POST", "/twice", Response.json({})))[0],
    upload: await send("POST", "/upload", new Response(form)),
    download: await send("GET", "/download"),
    stream: await send("GET", "/stream"),
  };
  const statuses = [...logged];
  const broken = await send("GET", "/broken").then(
    ([status]) => status,
    () => 500,
  );
  // `discover` is here for its imports, which a bundle's banner may clash with.
  process.on("exit", () =>
    console.log(
      JSON.stringify({ ...answers, broken, statuses, left: readdirSync(tmpdir()), discover: typeof discover }),
    ),
  );
}

void main();
