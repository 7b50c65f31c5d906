import { stringify } from "csv-stringify/sync";
import { reply } from "routeform";
import * as contracts from "../contract/index.js";
import { readTasks } from "./board.js";
import type { Db } from "./db/tables.js";
import { inProject } from "./scopes.js";

const columns = ["id", "title", "notes", "status", "createdAt"];

/** It reads a page at a time, since one long query would hold the connection for as long as a slow client takes. */
async function* csvOf(db: Db, projectId: number) {
  let cursor: number | undefined;
  do {
    const tasks = await readTasks(db, projectId, 500, cursor);
    const isFirst = cursor === undefined;
    const rows = tasks.map((task) => ({ ...task, createdAt: task.createdAt.toISOString() }));
    // `escape_formulas` keeps a cell that starts with `=` or its kin as text. By the BOM, Excel knows UTF-8.
    yield stringify(rows, {
      columns,
      header: isFirst,
      bom: isFirst,
      escape_formulas: true,
      quoted_string: true,
      record_delimiter: "windows",
    });
    cursor = tasks.at(-1)?.id;
  } while (cursor !== undefined);
}

export const exportTasks = inProject.implement(contracts.exportTasks, ({ params, ctx }) =>
  reply.stream(csvOf(ctx.db, params.projectId), { name: "tasks.csv" }),
);
