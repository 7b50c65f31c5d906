// What the server and the web app agree on. It imports nothing that a browser cannot load.
import {
  content,
  contract,
  defineError,
  Forbidden,
  NotFound,
  PreconditionFailed,
  router,
  Unauthorized,
} from "routeform/contract";
import * as z from "zod";
import { Attachment, Credentials, Id, NewTask, Org, Task, TaskChanges, User } from "./schemas.js";

export * from "./schemas.js";

export const KeyReused = defineError({
  code: "idempotency_key_reused",
  status: 422,
  message: "This Idempotency-Key was used for another request",
});

export const EventsPruned = defineError({
  code: "events_pruned",
  status: 410,
  message: "Events since this Last-Event-ID are no longer kept. Open the stream without it, and read the tasks again",
});

const RateLimited = defineError({
  code: "too_many_requests",
  status: 429,
  headers: z.object({ "Retry-After": z.int() }),
});

export const logIn = contract({
  method: "POST",
  path: "/session",
  summary: "Log in, and get a session cookie",
  public: true,
  body: Credentials,
  response: User,
  errors: [Unauthorized],
});

export const logOut = contract({ method: "DELETE", path: "/session", summary: "Log out", response: content.none() });

export const whoAmI = contract({ method: "GET", path: "/me", summary: "Read your account", response: User });

export const listOrgs = contract({
  method: "GET",
  path: "/orgs",
  summary: "List your organisations and their projects",
  response: z.array(Org),
});

const InProject = z.object({ orgId: Id, projectId: Id });
const OneTask = InProject.extend({ taskId: Id });
const VersionedTask = { body: Task, headers: z.object({ ETag: z.string() }) };

export const listTasks = contract({
  method: "GET",
  path: "/tasks",
  summary: "List tasks, newest first",
  params: InProject,
  query: z.object({
    cursor: Id.optional().describe("The `nextCursor` of the page before."),
    limit: z.int().min(1).max(100).default(20),
  }),
  response: z.object({ items: z.array(Task), nextCursor: Id.nullable() }),
});

export const createTask = contract({
  method: "POST",
  path: "/tasks",
  summary: "Create a task",
  params: InProject,
  headers: z.object({
    "Idempotency-Key": z.string().min(1).max(200).describe("A repeat under this key gets the first answer."),
  }),
  body: NewTask,
  status: 201,
  response: VersionedTask,
  errors: [KeyReused],
});

export const getTask = contract({
  method: "GET",
  path: "/tasks/:taskId",
  summary: "Read a task",
  params: OneTask,
  response: VersionedTask,
});

export const updateTask = contract({
  method: "PATCH",
  path: "/tasks/:taskId",
  summary: "Change a task, unless someone else has",
  params: OneTask,
  headers: z.object({ "If-Match": z.string().describe('The ETag of the version that you read, such as `"3"`.') }),
  body: TaskChanges,
  response: VersionedTask,
  errors: [PreconditionFailed],
});

export const deleteTask = contract({
  method: "DELETE",
  path: "/tasks/:taskId",
  summary: "Delete a task",
  params: OneTask,
  response: content.none(),
});

export const addAttachment = contract({
  method: "POST",
  path: "/tasks/:taskId/attachments",
  summary: "Attach a file",
  params: OneTask,
  body: z.object({ file: z.file() }),
  limits: { files: 1, fileSize: "10mb" },
  status: 201,
  response: Attachment,
});

export const getAttachment = contract({
  method: "GET",
  path: "/tasks/:taskId/attachments/:attachmentId",
  summary: "Download an attachment",
  params: OneTask.extend({ attachmentId: Id }),
  response: content.file(),
});

export const exportTasks = contract({
  method: "GET",
  path: "/tasks.csv",
  summary: "Download every task as CSV",
  params: InProject,
  response: content.stream({ type: "text/csv" }),
});

export const watchTasks = contract({
  method: "GET",
  path: "/events",
  summary: "Follow changes to tasks",
  description:
    "The stream opens with `ready`. With `Last-Event-ID`, every change since that event follows. Events are kept for a week.",
  params: InProject,
  headers: z.object({ "Last-Event-ID": z.int().min(0).optional() }),
  response: content.events({ ready: z.object({}), created: Task, updated: Task, deleted: z.object({ id: Id }) }),
  errors: [EventsPruned],
});

export const projectApi = router({
  prefix: "/orgs/:orgId/projects/:projectId",
  tags: ["Tasks"],
  errors: [NotFound],
  routes: {
    listTasks,
    createTask,
    getTask,
    updateTask,
    deleteTask,
    addAttachment,
    getAttachment,
    exportTasks,
    watchTasks,
  },
});

export const api = router({
  prefix: "/api",
  errors: [Unauthorized, Forbidden, RateLimited],
  routes: { logIn, logOut, whoAmI, listOrgs, project: projectApi },
});
