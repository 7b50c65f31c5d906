import type { Fetch } from "../client/call.js";

/** A `fetch` that sends back the cookies it is given. They all go to one server, so paths and domains are ignored. */
export function keepingCookies(send: Fetch): Fetch {
  const jar = new Map<string, string>();
  return async (url, init) => {
    const headers = new Headers(init.headers);
    if (jar.size > 0 && !headers.has("cookie")) headers.set("cookie", [...jar.values()].join("; "));
    const response = await send(url, { ...init, headers });
    for (const line of response.headers.getSetCookie()) {
      const [pair = ""] = line.split(";");
      const name = pair.slice(0, pair.indexOf("="));
      const expired =
        /;\s*max-age=(0|-)/i.test(line) || Date.parse(/;\s*expires=([^;]*)/i.exec(line)?.[1] ?? "") <= Date.now();
      if (expired) jar.delete(name);
      else jar.set(name, pair);
    }
    return response;
  };
}
