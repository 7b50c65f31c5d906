import { randomUUID } from "node:crypto";
import type { Request } from "express";
import { notAsync } from "../util/awaitable.js";
import { type Logger, write } from "./logger.js";
import { describeError } from "./redact.js";

const SANE_ID = /^[\w.:@+=/-]{1,128}$/;

const SENDABLE_ID = /^[ -~]{1,256}$/;

export function makeId(req: Request, requestId: true | ((req: Request) => string), logger: Logger): string {
  try {
    const offered =
      typeof requestId === "function" ? notAsync(requestId(req), "requestId") : req.headers["x-request-id"];
    if (typeof offered === "string" && (requestId === true ? SANE_ID : SENDABLE_ID).test(offered)) return offered;
  } catch (error) {
    write(logger, "error", { err: describeError(error) }, "The requestId function threw");
  }
  return randomUUID();
}
