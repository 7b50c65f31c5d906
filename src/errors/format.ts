import { z } from "zod";
import type { Schema } from "../schema/types.js";
import { notAsync } from "../util/awaitable.js";
import { titleOf } from "./http-error.js";
import { isErrorStatus } from "./kind.js";
import { type Issue, LOCATIONS, ValidationFailed } from "./refusals.js";

/** A failure, ready to be put into a body. */
export interface Problem {
  readonly status: number;
  readonly code: string;
  /** The status in words. */
  readonly title: string;
  readonly message: string;
  /** The request's path, without its query. */
  readonly instance: string;
  readonly requestId: string | undefined;
  /** Checked and stripped by the kind's schema. */
  readonly details: unknown;
  /** Present when the code is `validation_failed`. */
  readonly issues: readonly Issue[] | undefined;
  /** What the error was given as `meta`. */
  readonly meta?: unknown;
}

/** A JSON success, ready to be put into a body. */
export interface Payload {
  readonly status: number;
  readonly data: unknown;
  readonly message: string | undefined;
  readonly meta: unknown;
}

/** An error that a route may answer with, as a format needs it to describe the body. */
export interface ProblemKind {
  readonly code: string;
  readonly status: number;
  readonly details: z.ZodType | undefined;
}

/** How answers look on the wire. Each body comes with its schema, so that OpenAPI describes what is sent. */
export interface Format {
  readonly error: {
    /** Defaults to `application/json`. Under a type that is not JSON, a string body is sent as it is. */
    readonly contentType?: string;
    /** Changes an error's status: 422 for `validation_failed`, say. */
    readonly status?: (error: { readonly code: string; readonly status: number }) => number;
    readonly body: (problem: Problem) => unknown;
    /** One schema for every error, or a function that gives the schema of one kind. */
    readonly schema: Schema | ((kind: ProblemKind) => Schema);
  };
  /** Wraps JSON successes. Without it they are sent bare. */
  readonly success?: {
    readonly body: (payload: Payload) => unknown;
    readonly schema: (data: z.ZodType) => Schema;
  };
}

/** The status that a format sends an error with. */
export function statusIn(format: Format, { code, status }: { code: string; status: number }): number {
  const chosen = notAsync(format.error.status?.({ code, status }), "The format's error.status") ?? status;
  if (isErrorStatus(chosen)) return chosen;
  throw new TypeError(`The format's error.status gave ${chosen} for "${code}", which is not from 400 to 599`);
}

function specifics({ code, details }: ProblemKind): z.ZodRawShape {
  const text = z.string();
  const limit = z.union([z.number(), text]);
  const issue = z.object({
    in: z.enum(LOCATIONS),
    path: z.array(z.union([z.string(), z.number()])),
    code: z.string(),
    message: z.string(),
    ...z
      .object({ minimum: limit, maximum: limit, divisor: limit, inclusive: z.boolean(), exact: z.boolean() })
      .partial().shape,
    ...z.object({ origin: text, format: text, pattern: text, prefix: text, suffix: text, includes: text }).partial()
      .shape,
    values: z.array(z.union([text, z.number(), z.boolean(), z.null()])).optional(),
    params: z.record(text, z.unknown()).optional(),
  });
  return {
    code: z.literal(code),
    requestId: z.string().optional(),
    ...(details && { details }),
    ...(code === ValidationFailed.code && { issues: z.array(issue) }),
  };
}

/** The default format: RFC 9457 problem details for errors, and bare data for successes. */
export const problemDetails: Format = {
  error: {
    contentType: "application/problem+json",
    body: ({ title, status, message, instance, code, requestId, details, issues }) => ({
      type: "about:blank",
      title,
      status,
      detail: message,
      instance,
      code,
      requestId,
      details,
      issues,
    }),
    schema: (kind) =>
      z.object({
        type: z.string(),
        title: z.string(),
        status: z.literal(kind.status),
        detail: z.string(),
        instance: z.string(),
        ...specifics(kind),
      }),
  },
};

/** Wraps every JSON answer as `{ success, code, message, data, meta, error }`, where `code` is the status. */
export const envelope: Format = {
  error: {
    body: ({ status, message, code, requestId, details, issues, meta = null }) => ({
      success: false,
      code: status,
      message,
      data: null,
      meta,
      error: { code, requestId, details, issues },
    }),
    schema: (kind) =>
      z.object({
        success: z.literal(false),
        code: z.literal(kind.status),
        message: z.string(),
        data: z.null(),
        meta: z.unknown(),
        error: z.object(specifics(kind)),
      }),
  },
  success: {
    body: ({ status, data, message = titleOf(status), meta = null }) => ({
      success: true,
      code: status,
      message,
      data,
      meta,
      error: null,
    }),
    schema: (data) =>
      z.object({
        success: z.literal(true),
        code: z.int(),
        message: z.string(),
        data,
        meta: z.unknown(),
        error: z.null(),
      }),
  },
};
