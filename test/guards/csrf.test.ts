import { csrf, ok, route } from "routeform";
import { expect, test } from "vitest";
import { start } from "../support/app.js";
import { rawRequest } from "../support/socket.js";

const guards = [csrf({ trustedOrigins: ["https://App.example.com:443", "capacitor://localhost"] })];
const anything = route({ method: "ALL", path: "/", guards, handler: () => ok() });

test.each([
  [{}, 204],
  [{ "Sec-Fetch-Site": "same-origin" }, 204],
  [{ "Sec-Fetch-Site": "same-origin", Origin: "null" }, 204],
  [{ "Sec-Fetch-Site": "none" }, 204],
  [{ "Sec-Fetch-Site": "cross-site", Origin: "https://app.example.com" }, 204],
  [{ Origin: "capacitor://localhost" }, 204],
  [{ Origin: "https://api.example.com" }, 204],
  [{ Origin: "http://api.example.com", Host: "API.example.com:80" }, 204],
  [{ Origin: "http://[::1]:3000", Host: "[::1]:3000" }, 204],
  [{ "Sec-Fetch-Site": "cross-site" }, 403],
  [{ "Sec-Fetch-Site": "same-site", Origin: "https://blog.example.com" }, 403],
  [{ "Sec-Fetch-Site": "cross-site", Origin: "http://api.example.com" }, 403],
  [{ "Sec-Fetch-Site": ["same-origin", "cross-site"] }, 403],
  [{ "Sec-Fetch-Site": "" }, 403],
  [{ Origin: "" }, 403],
  [{ Origin: "null" }, 403],
  [{ Origin: "http://app.example.com" }, 403],
  [{ Origin: "https://app.example.com.example.org" }, 403],
  [{ Origin: "https://api.example.com:8443" }, 403],
  [{ Origin: "https://api.example.com@example.org" }, 403],
  [{ Origin: ["https://api.example.com", "https://example.org"] }, 403],
  [{ Origin: "https://example.org", "X-Forwarded-Host": "example.org" }, 403],
])("%o gives %i for an unsafe method, and a safe one passes", async (given, status) => {
  const { port } = await start(anything);
  const statusOf = async (method) =>
    (await rawRequest(port, `${method} /`, { Host: "api.example.com", ...given })).status;
  for (const method of ["POST", "PUT", "PATCH", "DELETE", "PURGE"]) expect(await statusOf(method)).toBe(status);
  for (const method of ["GET", "HEAD", "OPTIONS"]) expect(await statusOf(method)).toBe(204);
});

test("behind a trusted proxy, the host and the scheme are the forwarded ones", async () => {
  const { http } = await start(anything, { onApp: (app) => app.set("trust proxy", "loopback") });
  const from = (Origin) =>
    http.post("/").set({ Origin, "X-Forwarded-Host": "example.com", "X-Forwarded-Proto": "https" });
  expect([(await from("https://example.com")).status, (await from("http://example.com")).status]).toEqual([204, 403]);
});

test("middleware that changes the method does not make a POST route safe", async () => {
  const before = [(req, _res, next) => Object.assign(req, { method: "GET" }) && next()];
  const { http } = await start({ ...anything, method: "POST", before });
  expect((await http.post("/").set("Sec-Fetch-Site", "cross-site")).status).toBe(403);
});

test.each(["*", "null", "example.com", "https://example.com/", "https://*.example.com", undefined])(
  "%o cannot be trusted",
  (origin) => {
    expect(() => csrf({ trustedOrigins: [origin] })).toThrow("is not an origin");
  },
);

test("a misspelt option is refused", () => {
  expect(() => csrf({ origins: [] })).toThrow("trustedOrigins");
});
