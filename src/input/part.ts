// One part of a multipart body: a file or a field.
import { parse as parseDisposition } from "content-disposition";
import type { Schema } from "../schema/types.js";
import { type Bag, clip } from "../util/values.js";
import { decodeStrictly } from "./charset.js";
import type { FieldTree } from "./fields.js";
import { readJson } from "./json.js";
import { bodyTypeOf, parseMediaType } from "./media-type.js";
import { malformed, tooLarge, tooMany } from "./refuse.js";
import { readText } from "./text.js";
import type { Uploads } from "./uploads.js";

export interface PartSink {
  write(chunk: Buffer): Promise<void> | void;
  end(): Promise<void> | void;
}

/** What the parts of one body add to. */
export interface Form {
  readonly tree: FieldTree;
  readonly uploads: Uploads;
  readonly schema: Schema | undefined;
  files: number;
  fieldBytes: number;
}

function dispositionOf(headers: Bag<string[]>): { name: string; filename: string | undefined } {
  const header = decodeStrictly(Buffer.from(headers["content-disposition"]?.[0] ?? "", "latin1"), "utf-8");
  if (header === undefined) throw malformed("A part's name or file name is not valid UTF-8");
  // Browsers write a quote in a name as %22, and leave backslashes alone. Other clients write \".
  const { type, parameters } = parseDisposition(header, { multipart: !/\\"(?!;|$)/.test(header) });
  const { name, filename } = parameters;
  if (type !== "form-data" || name === undefined) {
    throw malformed('A part has no "Content-Disposition: form-data" header with a name');
  }
  return { name, filename };
}

/** A name is only ever a name: folders, which some clients send, are cut off. */
export function baseName(filename: string): string {
  const base = filename.slice(Math.max(filename.lastIndexOf("/"), filename.lastIndexOf("\\")) + 1);
  return base === "." || base === ".." ? "" : base;
}

function fileSink(form: Form, name: string, filename: string, type: string): PartSink {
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
      if (size === 0 && filename === "") tree.count();
      else tree.add(name, await upload.finish(baseName(filename), type));
    },
  };
}

function fieldSink(form: Form, name: string, read: (bytes: Buffer) => unknown): PartSink {
  const { tree } = form;
  const chunks: Buffer[] = [];
  tree.count();
  return {
    write(chunk) {
      form.fieldBytes += chunk.length;
      if (form.fieldBytes > tree.limits.body) throw tooLarge("The text of the form's fields", "body", tree.limits);
      chunks.push(chunk);
    },
    end: () => tree.add(name, read(Buffer.concat(chunks))),
  };
}

export function openPart(form: Form, headers: Bag<string[]>): PartSink {
  const { name, filename } = dispositionOf(headers);
  const { type, parameters } = parseMediaType(headers["content-type"]?.[0]);
  const what = `The field "${clip(name)}"`;
  if (!/^(7bit|8bit|binary)$/i.test(headers["content-transfer-encoding"]?.[0] ?? "binary")) {
    throw malformed(`${what} has a Content-Transfer-Encoding, which HTTP does not use: send its bytes as they are`);
  }
  // The type goes without its parameters, because `z.file().mime()` compares it whole.
  if (filename !== undefined || type === "application/octet-stream") return fileSink(form, name, filename ?? "", type);
  if (bodyTypeOf(type) === "json") {
    return fieldSink(form, name, (bytes) => readJson(bytes, parameters.charset, form.tree.limits, form.schema, what));
  }
  // A field is a value rather than a document, so a leading U+FEFF in UTF-8 belongs to it.
  return fieldSink(
    form,
    name,
    (bytes) => (!parameters.charset && decodeStrictly(bytes, "utf-8")) || readText(bytes, parameters.charset, what),
  );
}
