import * as contracts from "../contract/index.js";
import * as account from "./account.js";
import * as attachments from "./attachments.js";
import { watchTasks } from "./events.js";
import { exportTasks } from "./export.js";
import { supplyKey } from "./idempotency.js";
import { site } from "./scopes.js";
import * as tasks from "./tasks.js";

const createTask = { ...tasks.createTask, before: [supplyKey] };

// This does not compile if a contract has no route, or if a guard can answer an error that its contract lacks.
export const api = site.implement(contracts.api, {
  ...account,
  project: { ...tasks, ...attachments, createTask, exportTasks, watchTasks },
});
