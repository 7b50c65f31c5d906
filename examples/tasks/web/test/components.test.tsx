// The components with no server. build.test.ts compiles this file, so the stubs have to fit the contract.
import "./dom.js";
import { QueryClientProvider } from "@tanstack/react-query";
import { cleanup, fireEvent, render, screen } from "@testing-library/react";
import { mockFetch, type ResponseOf, type Stubs } from "routeform/client";
import { Unauthorized } from "routeform/contract";
import { afterEach, expect, test, vi } from "vitest";
import type { api } from "../../contract/index.js";
import { App } from "../src/App.js";
import { cache, PROJECT, TASK, TASKS } from "../src/api.js";

// Stubs answer as the server does, so a date is text here.
type Api = typeof api;

const task: ResponseOf<Api, typeof READ> = {
  id: 1,
  title: "Water the plants",
  notes: "",
  status: "todo",
  version: 1,
  createdAt: "2024-01-31T09:30:00.000Z",
  attachments: [],
};

const LIST = `GET ${TASKS}` as const;
const CREATE = `POST ${TASKS}` as const;
const READ = `GET ${TASK}` as const;
const UPDATE = `PATCH ${TASK}` as const;
const EVENTS = `GET ${PROJECT}/events` as const;

function show(stubs: Stubs<Api>) {
  const fetch = mockFetch<Api>({
    "GET /api/me": () => ({ id: 1, username: "demo" }),
    "GET /api/orgs": () => [{ id: 1, name: "Home", projects: [{ id: 2, name: "Garden" }] }],
    [LIST]: () => ({ items: [task], nextCursor: null }),
    [EVENTS]: ({ events }) => events([]),
    ...stubs,
  });
  vi.stubGlobal("fetch", fetch);
  render(
    <QueryClientProvider client={cache}>
      <App />
    </QueryClientProvider>,
  );
}

const find = (text: string | RegExp) => screen.findByText(text, {}, { timeout: 10_000 });
const click = async (text: string) => fireEvent.click(await find(text));

afterEach(() => {
  cleanup();
  cache.clear();
  vi.unstubAllGlobals();
});

test("a field's error is shown as its input's description", async () => {
  const issues = [{ in: "body", path: ["title"], code: "too_small", message: "Too short" }] as const;
  show({ [CREATE]: ({ fail }) => fail({ code: "validation_failed", status: 400, issues }) });
  await click("New task");
  await click("Create task");
  await find("Too short");
  expect(screen.getByRole("textbox", { description: "Too short" })).toBe(screen.getByLabelText("Title"));
});

test("a conflict shows the other version, and saving over it sends only what was changed here", async () => {
  const theirs = { ...task, title: "Water the roses", version: 2 };
  const sent: unknown[] = [];
  show({
    [READ]: () => theirs,
    [UPDATE]: ({ headers, body, fail }) => {
      sent.push([headers.get("If-Match"), body]);
      if (headers.get("If-Match") !== '"2"') return fail({ code: "precondition_failed", status: 412 });
      return { ...theirs, ...body, version: 3 };
    },
  });
  await click("Water the plants");
  fireEvent.change(screen.getByLabelText("Notes"), { target: { value: "Twice" } });
  await click("Save");
  await find(/It is now “Water the roses”/);
  await click("Save mine anyway");
  await screen.findByText("Twice", { selector: "small" }, { timeout: 10_000 });
  expect(sent).toEqual([
    ['"1"', { notes: "Twice" }],
    ['"2"', { notes: "Twice" }],
  ]);
});

test("a session that ends leads to the login, and leaves no task in the cache", async () => {
  show({ [CREATE]: ({ fail }) => fail(Unauthorized()) });
  await find("Water the plants");
  await click("New task");
  await click("Create task");
  await find("Welcome back");
  expect(JSON.stringify(cache.getQueriesData({}))).not.toContain("Water");
});

mockFetch<Api>({
  // @ts-expect-error The contract has no such status.
  [READ]: () => ({ ...task, status: "blocked" as const }),
  // @ts-expect-error A user's id is a number.
  "GET /api/me": () => ({ id: "1", username: "demo" }),
  // @ts-expect-error Only an update can answer this.
  [CREATE]: ({ fail }) => fail({ code: "precondition_failed", status: 412 }),
});
