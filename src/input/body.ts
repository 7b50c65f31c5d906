import type { ContentType } from "content-type";
import type { Request } from "express";
import type { BodyType } from "../define/settings.js";
import type { Schema } from "../schema/types.js";
import { bodyTypeOf, type Media, parseMediaType, readingOf } from "../table/accepts.js";
import type { ResolvedLimits } from "../table/limits.js";
import { type Awaitable, ignore } from "../util/awaitable.js";
import { pendingWorkOf } from "../util/pending-work.js";
import type { Stop } from "../util/stop.js";
import { bag, clip, isPlainObject } from "../util/values.js";
import { byteOrderMark, charsetNamed } from "./charset.js";
import { addFields, addFiles, filesOn } from "./earlier.js";
import { type FieldNames, FieldTree } from "./fields.js";
import { inspectValue, readJson } from "./json.js";
import { readMultipart } from "./multipart.js";
import { tooLarge, unsupported } from "./refuse.js";
import { hasBody, readBytes, readChunks } from "./stream.js";
import { readText } from "./text.js";
import type { UnvalidatedInput } from "./unvalidated.js";
import { Uploads } from "./uploads.js";
import { readUrlEncoded } from "./urlencoded.js";

/** What the body schemas of a route and its guards mean for reading. */
export interface BodyPlan {
  readonly schema: Schema;
  readonly accepts: readonly Media[];
  readonly flatNames: FieldNames;
  readonly optional: boolean;
  /** Whether any part of it wants the digits of long numbers. */
  readonly keepsDigits: boolean;
  /** Whether the schema as a whole is a file. */
  readonly isFile: boolean;
  /** Whether there is a file anywhere in it. */
  readonly hasFiles: boolean;
}

const ABSENT: UnvalidatedInput = { value: undefined, source: "json" };

/** Reads one request's body, at most once. */
export class BodyReader {
  uploads: Uploads | undefined;
  #bytes: Promise<Buffer> | undefined;
  #raw: Awaitable<UnvalidatedInput> | undefined;

  constructor(
    readonly req: Request,
    readonly limits: ResolvedLimits,
    readonly stop: Stop,
    /** Told of uploads as they begin, so that it can have them removed. */
    readonly onUploads: (uploads: Uploads) => void,
  ) {}

  /** The body's bytes, within the `body` limit. */
  bytes(): Promise<Buffer> {
    this.#bytes ??=
      this.#isSpent() || !hasBody(this.req) ? this.#keptBytes() : readBytes(this.req, this.stop, this.limits);
    // Whoever asked may not be waiting yet when the request stops.
    this.#bytes.catch(ignore);
    return this.#bytes;
  }

  /** A second call gets the first one's outcome, since what has failed halfway cannot be read again. */
  read(plan: BodyPlan): Awaitable<UnvalidatedInput> {
    this.#raw ??= this.#read(plan);
    return this.#raw;
  }

  #read(plan: BodyPlan): Awaitable<UnvalidatedInput> {
    const media = parseMediaType(this.req.headers["content-type"]);
    const type = readingOf(plan.accepts, media.type);
    if (!hasBody(this.req)) return this.#empty(type, plan);
    if (!type) return this.#refuseType(media.type, plan);
    if (type === "multipart" && plan.hasFiles && filesOn(this.req).length > 0) return this.#uploadedEarlier(plan);
    if (this.#wasParsed(type)) {
      const { body } = this.req;
      // A parser that went by the type alone has left text, where the route reads that type in another way.
      const isUnread =
        typeof body === "string" && bodyTypeOf(media.type) === "text" && (type === "json" || type === "form");
      const raw = this.#parsedEarlier(type);
      return isUnread ? this.#parse(Buffer.from(body), type, parseMediaType(media.type), plan) : raw;
    }
    if (type === "multipart") return this.#multipart(media, plan);
    if (type === "bytes" && plan.isFile) return this.#file(media);
    return this.bytes().then((bytes) =>
      bytes.length > 0 ? this.#parse(bytes, type, media, plan) : this.#empty(type, plan),
    );
  }

  #isSpent(): boolean {
    return this.req.readableEnded;
  }

  /** A guard may have read the bytes, and middleware may since have put its own value in their place. */
  #wasParsed(type: BodyType): boolean {
    const { body } = this.req;
    if (!this.#isSpent() || body === undefined || Buffer.isBuffer(body)) return false;
    // A host that parses every body has made text of a CSV file, say, where the route wants its bytes.
    return type !== "bytes" || !this.#kept();
  }

  /** The bytes that a host or a parser has read and left on the request. */
  #kept(): Buffer | undefined {
    return [(this.req as { rawBody?: unknown }).rawBody, this.req.body].find(Buffer.isBuffer);
  }

  async #keptBytes(): Promise<Buffer> {
    if (!hasBody(this.req)) return Buffer.alloc(0);
    const kept = this.#kept();
    if (kept && kept.length > this.limits.body) throw tooLarge("The body", "body", this.limits);
    if (kept) return kept;
    throw new Error(
      this.uploads
        ? "rawBody() was called after the upload had been streamed to disk. Call it in a guard."
        : "Earlier middleware has read the body and not kept its bytes. Mount the routes before express.json(), or have its verify option store the buffer as req.rawBody.",
    );
  }

  /** A browser sends a form whose boxes are all unticked as an empty body. */
  #empty(type: BodyType | undefined, plan: BodyPlan): UnvalidatedInput {
    return type === "form" && !plan.optional ? { value: bag(), source: "text" } : ABSENT;
  }

  async #refuseType(type: string, { accepts }: BodyPlan): Promise<UnvalidatedInput> {
    const found = type ? `The Content-Type "${clip(type)}" is not accepted` : "The body has no Content-Type";
    const refuse = (): never => {
      throw unsupported(`${found}: send ${accepts.map((accepted) => accepted.type).join(" or ")}`);
    };
    // Only its first chunk shows that a chunked body is not empty.
    if (this.req.headers["content-length"] || (this.#isSpent() && !this.#bytes)) refuse();
    await this.#feed(refuse);
    return ABSENT;
  }

  #parsedEarlier(type: BodyType): UnvalidatedInput {
    const { req, limits } = this;
    const isUpload = type === "multipart";
    if (!isUpload && Number(req.headers["content-length"]) > limits.body) throw tooLarge("The body", "body", limits);
    inspectValue(req.body, limits, "The body");
    return { value: req.body, source: type === "form" || isUpload ? "text" : "json" };
  }

  async #uploadedEarlier({ flatNames, schema }: BodyPlan): Promise<UnvalidatedInput> {
    const { req, limits } = this;
    const tree = new FieldTree("The form", limits, flatNames);
    inspectValue(req.body, limits, "The body");
    if (isPlainObject(req.body)) addFields(tree, req.body, true);
    await addFiles(tree, req, schema);
    return { value: tree.values, source: "text", problems: tree.problems };
  }

  #parse(bytes: Buffer, type: BodyType, { parameters: { charset } }: ContentType, plan: BodyPlan): UnvalidatedInput {
    if (type === "json")
      return {
        value: readJson(bytes, charset, this.limits, plan.keepsDigits ? plan.schema : undefined),
        source: "json",
      };
    if (type === "text") return { value: readText(bytes, charset), source: "text" };
    if (type === "bytes") return { value: bytes, source: "bytes" };
    const tree = new FieldTree("The form", this.limits, plan.flatNames);
    // A form saved as a file may have a mark or be UTF-16. It is then made UTF-8, which its escapes are in too.
    const isDocument = byteOrderMark(bytes) !== undefined || charsetNamed(charset).startsWith("utf-16");
    const encoded = (isDocument ? Buffer.from(readText(bytes, charset)) : bytes).toString("latin1");
    readUrlEncoded(encoded.replace(/(?<![\r\n])[\r\n]+$/, ""), isDocument ? "utf-8" : charsetNamed(charset), tree);
    return { value: tree.values, source: "text", problems: tree.problems };
  }

  /** Streams the body, or replays it if its bytes have been read already. The limits are for `take` to apply. */
  async #feed(take: (chunk: Buffer) => Awaitable<void>): Promise<void> {
    if (!this.#bytes && !this.#isSpent()) return readChunks(this.req, this.stop, take);
    const bytes = await (this.#bytes ?? this.#kept() ?? this.bytes());
    if (bytes.length > 0) await take(bytes);
  }

  #openUploads(): Uploads {
    this.uploads = new Uploads(pendingWorkOf(this.req)?.uploads);
    this.onUploads(this.uploads);
    return this.uploads;
  }

  async #multipart({ parameters }: ContentType, plan: BodyPlan): Promise<UnvalidatedInput> {
    const tree = new FieldTree("The form", this.limits, plan.flatNames);
    await readMultipart(
      parameters.boundary,
      (take) => this.#feed(take),
      tree,
      this.#openUploads(),
      plan.schema,
      parameters.charset,
    );
    return { value: tree.values, source: "text", problems: tree.problems };
  }

  async #file({ type }: ContentType): Promise<UnvalidatedInput> {
    const upload = this.#openUploads().begin();
    let size = 0;
    await this.#feed((chunk) => {
      size += chunk.length;
      if (size > this.limits.fileSize) throw tooLarge("The file", "fileSize", this.limits);
      return upload.write(chunk);
    });
    return size > 0 ? { value: (await upload.finish(type))(""), source: "bytes" } : ABSENT;
  }
}
