// Takes over a query or a form that Express middleware has parsed before the route.
import { openAsBlob } from "node:fs";
import type { Request } from "express";
import type { Schema } from "../schema/types.js";
import { parseMediaType } from "../table/accepts.js";
import { type Bag, bag, clip, isObject, isPlainObject } from "../util/values.js";
import type { FieldTree } from "./fields.js";
import { baseName, readerOfBlob } from "./part.js";
import { tooLarge, tooMany } from "./refuse.js";

/** A copy that a tree can add to. With `numbered`, a list of objects becomes what `a[0][b]` would have made. */
function asBranch(value: unknown, numbered: boolean): unknown {
  if (Array.isArray(value) && !(numbered && value.some(isPlainObject))) return [...value];
  if (!Array.isArray(value) && !isPlainObject(value)) return value;
  const branch = bag();
  for (const [key, member] of Object.entries(value)) branch[key] = asBranch(member, numbered);
  return branch;
}

/** Adds parsed fields to a tree. Names that the parser left flat, such as `filter[size]`, are split as usual. */
export function addFields(tree: FieldTree, fields: object, numbered = false): void {
  for (const [name, value] of Object.entries(fields)) {
    if (value === undefined) continue;
    for (const one of name.endsWith("[]") ? [value].flat() : [value]) tree.add(name, asBranch(one, numbered));
  }
}

/** A file as multer or express-fileupload describes it. */
interface Described {
  readonly fieldname?: string;
  readonly originalname?: string;
  readonly name?: string;
  readonly mimetype?: string;
  readonly buffer?: unknown;
  readonly data?: unknown;
  readonly path?: string;
  readonly tempFilePath?: string;
  readonly truncated?: boolean;
}

/** The files that upload middleware has left on the request, each with its field's name. */
export function filesOn(req: Request): [field: string, file: Described][] {
  const { file, files } = req as { file?: unknown; files?: unknown };
  const groups = isObject(files) ? Object.entries(files as Bag) : [["", files] as const];
  return [["", file] as const, ...groups].flatMap(([field, group]) =>
    [group]
      .flat()
      .filter(isObject)
      .map((one: Described): [string, Described] => [one.fieldname ?? field, one]),
  );
}

async function contentOf(field: string, { buffer, data, path, tempFilePath }: Described): Promise<Blob | Buffer> {
  const onDisk = path || tempFilePath;
  const content = onDisk ? await openAsBlob(onDisk).catch(() => undefined) : [buffer, data].find(Buffer.isBuffer);
  if (content) return content;
  throw new Error(
    `Earlier middleware has taken the file in "${clip(field)}", and kept it neither in memory nor on this disk. Keep that middleware off this route, or take z.file() out of its body.`,
  );
}

/** Adds those files to a tree, within its limits. One on disk stays the middleware's to remove. */
export async function addFiles(tree: FieldTree, req: Request, schema: Schema): Promise<void> {
  const { limits } = tree;
  const files = filesOn(req);
  if (files.length > limits.files) throw tooMany(tree.what, "files", limits);
  for (const [field, described] of files) {
    const what = `The file in "${clip(field)}"`;
    if (described.truncated) {
      tree.refuse(field, `${what} is over the upload middleware's size limit`, "too_big");
      continue;
    }
    const name = baseName(described.originalname ?? described.name ?? "");
    const file = new File([await contentOf(field, described)], name, { type: described.mimetype ?? "" });
    if (file.size > limits.fileSize) throw tooLarge(what, "fileSize", limits);
    const read = readerOfBlob({ tree, schema }, field);
    if (read && file.size > limits.body) throw tooLarge(what, "body", limits);
    tree.add(
      field,
      read ? read(Buffer.from(await file.arrayBuffer()), parseMediaType(file.type).parameters.charset) : file,
    );
  }
}
