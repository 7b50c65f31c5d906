import type { ClientCall } from "./call.js";

/**
 * The call behind a request, for `mockFetch`: without the schemas, nothing could tell `7` from `"7"` in a URL.
 * A request's `Headers` are the key because they survive a wrapper's `{ ...init }`, and a real `fetch` sees nothing of it.
 */
export const callsByHeaders = /* @__PURE__ */ new WeakMap<object, ClientCall>();
