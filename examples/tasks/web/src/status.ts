import type { Task } from "./api.js";

export const STATUS_NAMES: Record<Task["status"], string> = { todo: "To do", doing: "Doing", done: "Done" };
