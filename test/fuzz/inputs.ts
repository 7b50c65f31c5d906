// Seeded generators of near-valid requests: pieces that the parsers know, put together at random, then damaged.
import { guardGenerators } from "./guards.js";

/** Mulberry32, a small generator whose sequence depends only on the seed. */
export function randomFrom(seed: number) {
  let state = seed;
  return (below: number) => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % below;
  };
}

const words = (text: string) => text.split(" ");

const PATH = words(
  "/ / / // admin ADMIN Admin %61dmin admin%2F users 1 x.y x-y . .. %2e %2e%2e %2F %5C \\ % %F0 %00 %252F ; : * # ? open files \xe9",
);
const VALUES = words(
  "1 0 -1 1.5 1e3 1e999 true no null 2024-01-31 2024-02-30T10:00Z 9007199254740993 a a,b , % %FF %00 %E6%97%A5 + cat dog",
);
const KEYS = words("n on at big list map pet tree kind next file 0 1 4294967295 length constructor __proto__ toString");
const JSON_VALUES = words('1 -0 1e999 true null "" "a" "cat" "dog" "2024-01-31" "12" "\\ud800" [] {}');
const CHARSETS = [
  "",
  "",
  "",
  "",
  "; charset=utf-16",
  "; charset=latin1",
  "; charset=ascii",
  "; charset=x",
  "; charset=",
  ';"',
];

export function generators(random: (below: number) => number) {
  const pick = (list) => list[random(list.length)];
  const some = (most, make) => Array.from({ length: random(most + 1) }, make);
  const damaged = (text) => {
    if (random(3) > 0) return text;
    const [at, kind] = [random(text.length + 1), random(3)];
    const inserted =
      kind === 0
        ? ""
        : kind === 1
          ? String.fromCharCode(random(256))
          : text.slice(random(text.length + 1)).slice(0, 20);
    return text.slice(0, at) + inserted + text.slice(at + random(4) ** 2);
  };
  const name = () =>
    pick(KEYS) + some(3, () => (random(4) > 0 ? `[${pick(KEYS)}]` : pick(["[]", "[", "]", "%5B0%5D"]))).join("");
  const pairs = (separator) =>
    damaged(some(5, () => name() + (random(8) > 0 ? `=${pick(VALUES)}` : "")).join(separator));
  const json = (depth) => {
    const kind = depth === 0 ? 0 : random(depth > 3 ? 1 : 3) + (depth > 3 ? 2 : 0);
    if (kind === 0) return pick(JSON_VALUES);
    return kind === 1
      ? `[${some(3, () => json(depth - 1))}]`
      : `{${some(3, () => `"${pick(KEYS)}":${json(depth - 1)}`)}}`;
  };
  const part = () => {
    const more = pick([
      "",
      "",
      '; filename="f"',
      '; filename=""',
      "\r\nContent-Type: application/json",
      `\r\nContent-Type: text/plain${pick(CHARSETS)}`,
    ]);
    return `--B\r\nContent-Disposition: form-data; name="${name()}"${more}\r\n\r\n${pick(random(2) ? VALUES : JSON_VALUES)}\r\n`;
  };
  const inUrl = (text) => text.replace(/[^\x21-\x7e\x80-\xff]/g, "");
  const inHeader = (text) => text.replace(/[^\x20-\x7e\x80-\xff]/g, "");
  const post = (type, body) => ({ line: "POST /body", headers: `Content-Type: ${type}\r\n`, body });

  return {
    ...guardGenerators({ pick, some, damaged, inHeader, json }),
    path: () => {
      const path = pick(["/", "/admin", "/admin/", "/open/"]) + some(5, () => pick(PATH)).join("");
      const method = pick(["GET", "GET", "POST", "OPTIONS", "DELETE"]);
      const headers =
        method === "OPTIONS" && random(2)
          ? `Access-Control-Request-Method: ${pick(["GET", "post", "", "ALL"])}\r\n`
          : "";
      return { line: `${method} ${random(10) > 0 ? "" : "http://localhost"}${path}`, headers, body: "" };
    },
    query: () => ({ line: `GET /query?${inUrl(pairs("&"))}`, headers: "", body: "" }),
    headers: () => {
      const lines = some(3, () => `${pick(KEYS)}: ${inHeader(damaged(pick(VALUES)))}\r\n`).join("");
      const credential = inHeader(damaged(pick(["Basic YTpi", "Bearer a"])));
      return {
        line: "GET /headers",
        headers: `${lines}Cookie: ${inHeader(pairs("; "))}\r\nAuthorization: ${credential}\r\n`,
        body: "",
      };
    },
    range: () => ({
      line: "GET /file",
      headers: `Range: ${inHeader(damaged(`bytes=${some(2, () => `${pick(["", 0, 5, 99])}-${pick(["", 0, 5, 99])}`)}`))}\r\n`,
      body: "",
    }),
    json: () => post(`application/json${pick(CHARSETS)}`, damaged(json(4))),
    form: () => post(`application/x-www-form-urlencoded${pick(CHARSETS)}`, pairs("&")),
    multipart: () => post("multipart/form-data; boundary=B", damaged(`${some(3, part).join("")}--B--\r\n`)),
  };
}
