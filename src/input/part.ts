// One part of a multipart body: a file or a field.

import { isApiError } from "../errors/kind.js";
import { LimitExceeded } from "../errors/refusals.js";
import { fieldsOf, isOpaque, schemasAt, takes, typeOf } from "../schema/inspect.js";
import { markJson } from "../schema/marks.js";
import { isContainer } from "../schema/nodes.js";
import { unreadable } from "../schema/reading.js";
import type { Schema } from "../schema/types.js";
import { bodyTypeOf, parseMediaType } from "../table/accepts.js";
import { lazyRequire } from "../util/lazy-require.cjs";
import { type Bag, clip } from "../util/values.js";
import { decodeField } from "./charset.js";
import type { FieldTree } from "./fields.js";
import { readJson } from "./json.js";
import { malformed, tooLarge, tooMany } from "./refuse.js";
import { readText } from "./text.js";
import type { Uploads } from "./uploads.js";

export interface PartSink {
  write(chunk: Buffer): Promise<void> | void;
  /** Gives the function that adds the part to the form. It runs once the form has ended, and its charset is known. */
  end(): Promise<() => void> | (() => void);
}

/** What the parts of one body add to. */
export interface Form {
  readonly tree: FieldTree;
  readonly uploads: Uploads;
  readonly schema: Schema | undefined;
  /** What the Content-Type or a `_charset_` field names. */
  charset: string | undefined;
  files: number;
  fieldBytes: number;
}

interface Disposition {
  readonly name: string;
  readonly filename: string | undefined;
  /** Whether the names could be decoded. */
  readonly isDecoded: boolean;
}

function dispositionOf(bytes: string, charset: string | undefined): Disposition {
  const decoded = decodeField(Buffer.from(bytes, "latin1"), charset);
  const header = decoded ?? bytes;
  // Browsers write a quote in a name as %22, and leave backslashes alone. Other clients write \".
  const { type, parameters } = lazyRequire
    .contentDisposition()
    .parse(header, { multipart: !/\\"(?!;|$)/.test(header) });
  const { name, filename } = parameters;
  if (type !== "form-data" || name === undefined) {
    throw malformed('A part has no "Content-Disposition: form-data" header with a name');
  }
  return { name, filename, isDecoded: decoded !== undefined };
}

/** A name is only ever a name: folders, which some clients send, are cut off. */
export function baseName(filename: string): string {
  const base = filename.slice(Math.max(filename.lastIndexOf("/"), filename.lastIndexOf("\\")) + 1);
  return base === "." || base === ".." ? "" : base;
}

type Reader = (bytes: Buffer, charset: string | undefined) => unknown;

/**
 * How to read a file under a name that takes no file. A browser can give text or JSON a type only by sending it as a
 * `Blob`. A name that the schema does not have stays a file's.
 */
export function readerOfBlob({ tree, schema }: Pick<Form, "tree" | "schema">, name: string): Reader | undefined {
  const keys = tree.keysOf(name).slice(0, tree.limits.depth);
  const wanted = (schema ? schemasAt(schema, keys) : []).filter((node) => typeOf(node) !== "never");
  const all = [...wanted, ...wanted.flatMap((node) => (takes(node, "array", "tuple") ? schemasAt(node, [0]) : []))];
  if (all.length === 0 || all.some((node) => typeOf(node) === "file" || isOpaque(node))) return undefined;
  const asJson: Reader = (bytes, charset) => {
    const json = readJson(bytes, charset, tree.limits, schema, "Expected JSON, but the file");
    return typeof json === "object"
      ? markJson(json, "document")
      : unreadable("Expected a JSON object or list in the file");
  };
  const asText: Reader = (bytes, charset) => readText(bytes, charset, "Expected text, but got a file that");
  return (bytes, charset) => {
    const json = wanted.some(isContainer) ? orUnreadable(asJson, bytes, charset) : undefined;
    return typeof json === "object" || all.every(isContainer) ? json : orUnreadable(asText, bytes, charset);
  };
}

function orUnreadable(read: Reader, bytes: Buffer, charset: string | undefined): unknown {
  try {
    return read(bytes, charset);
  } catch (error) {
    if (!isApiError(error) || LimitExceeded.is(error)) throw error;
    return unreadable(error.message);
  }
}

/** What cannot be decoded matters only under a key that the schema keeps. */
function addPart(form: Form, header: string, read: (names: Disposition) => unknown): void {
  const names = dispositionOf(header, form.charset);
  try {
    if (!names.isDecoded)
      throw malformed(`A part's name or file name is not valid ${form.charset?.toUpperCase() ?? "UTF-8"}`);
    form.tree.add(names.name, read(names));
  } catch (error) {
    const fields = form.schema && fieldsOf(form.schema);
    const isKept =
      !fields || fields.open || fields.strict || fields.named.has(form.tree.keysOf(names.name)[0] as string);
    if (isKept || !isApiError(error) || LimitExceeded.is(error)) throw error;
  }
}

type Add = (read: (names: Disposition) => unknown) => () => void;

function fileSink(form: Form, { name, filename = "" }: Disposition, type: string, add: Add): PartSink {
  const { tree } = form;
  const upload = form.uploads.begin();
  let size = 0;
  const count = (): void => {
    if (++form.files > tree.limits.files) throw tooMany(tree.what, "files", tree.limits);
  };
  if (filename !== "") count();
  return {
    write(chunk) {
      if (size === 0 && filename === "") count();
      size += chunk.length;
      if (size > tree.limits.fileSize) throw tooLarge(`The file in "${clip(name)}"`, "fileSize", tree.limits);
      return upload.write(chunk);
    },
    async end() {
      // A file input with nothing chosen is sent as an empty file without a name.
      if (size === 0 && filename === "") {
        tree.count();
        return () => {};
      }
      const named = await upload.finish(type);
      return add((names) => named(baseName(names.filename ?? "")));
    },
  };
}

function fieldSink(form: Form, name: string, read: (bytes: Buffer) => unknown, add: Add): PartSink {
  const { tree } = form;
  const chunks: Buffer[] = [];
  tree.count();
  return {
    write(chunk) {
      form.fieldBytes += chunk.length;
      if (form.fieldBytes > tree.limits.body) throw tooLarge("The text of the form's fields", "body", tree.limits);
      chunks.push(chunk);
    },
    end() {
      const bytes = Buffer.concat(chunks);
      if (name.toLowerCase() === "_charset_") form.charset ??= clip(bytes.toString("latin1"), 40);
      return add(() => read(bytes));
    },
  };
}

export function openPart(form: Form, headers: Bag<string[]>): PartSink {
  const header = headers["content-disposition"]?.[0] ?? "";
  const names = dispositionOf(header, form.charset);
  const { name, filename } = names;
  const {
    type,
    parameters: { charset },
  } = parseMediaType(headers["content-type"]?.[0]);
  const what = `The field "${clip(name)}"`;
  const isEncoded = !/^(7bit|8bit|binary)$/i.test(headers["content-transfer-encoding"]?.[0] ?? "binary");
  const refuseEncoded = (): never => {
    throw malformed(`${what} has a Content-Transfer-Encoding, which HTTP does not use: send its bytes as they are`);
  };
  const add: Add = (read) => () => addPart(form, header, isEncoded ? refuseEncoded : read);

  if (filename !== undefined || type === "application/octet-stream") {
    const read = filename === "" ? undefined : readerOfBlob(form, name);
    // The type goes without its parameters, because `z.file().mime()` compares it whole.
    return read ? fieldSink(form, name, (bytes) => read(bytes, charset), add) : fileSink(form, names, type, add);
  }
  if (bodyTypeOf(type) === "json") {
    return fieldSink(
      form,
      name,
      (bytes) => markJson(readJson(bytes, charset, form.tree.limits, form.schema, what), "part"),
      add,
    );
  }
  // A field is a value rather than a document, so a leading U+FEFF in UTF-8 belongs to it.
  const asText = (bytes: Buffer): string =>
    (charset ? undefined : decodeField(bytes, form.charset)) ?? readText(bytes, charset ?? form.charset, what);
  return fieldSink(form, name, asText, add);
}
