// Makes the text of odd requests. The hosts in it are only text, and nothing connects to them.
import { gzipSync } from "node:zlib";
import { MULTIPART, multipart } from "../support/multipart.js";
import { FOREIGN, RIGHT } from "./app.js";

const words = (text) => text.trim().split(/\s+/);

export const GUARDED = words("bearer basic key cookie any scopes session csrf limit");
const PATHS = words(`
  / /items/7 /items/x /names/a.b /fields /files/a.txt /files/a.txt /files/../outside.txt /files/..%2foutside.txt
  /files/%2e%2e/outside.txt /files/.hidden /bytes/a.bin /dated /stream /lines /events /manual /docs /docs/start.js
  /docs/x /openapi.json /missing`);
const PIECES = words(String.raw`
  / // /// /. /.. /../ . .. \ \\ # #x ? ?? & = ; : :x :80 :99999 @ a@ [ ] [b [::1] { } * + , | ^ ' " < > ~ $ ( ) % %2 %zz
  %00 %0a %0d%0a %20 %23 %25 %2e %2f %5c %c0%af %e0%a4 %ed%a0%80 %f0%9f%98%80 %ff %u0041 %E2%80%AE __proto__ constructor`);
const BYTES = ["\x80", "\xa0", "\xff", "\xc3\xa5", "\xe2\x80\xa8", "\t"];
const CONTROLS = ["\0", "\x7f", "\r", "\x0b", "\f", " "];
const SCHEMES = words(String.raw`// // https:// HTTP:// ws:// file:// javascript:// x:// a+b:// http:/ http: /\ ://`);
const HOSTS = words(`
  localhost localhost:80 api.example API.example:443 a:b a: :80 a:99999 a:-1 u:p@a u:%zz@a %@a a@ @ a@[b [ ] [] [::1]
  [::1]:80 [::1 [::1%25x] [v1.x] 127.0.0.1 0x7f.1 999.9.9.9 . .. xn-- xn--a a..b a%20b a,b a;b a'b * __proto__`);
const QUERIES = words(`
  n=1 n=x n=1&n=2 list=a&list=b list[]=a list[0]=a list[999999999]=a n[a][b]=1 [ ]=1 =& %=% n=%ff __proto__[n]=1
  constructor=1 constructor[prototype][n]=1 toString=1 _method=DELETE`);
const METHODS = words("GET GET HEAD HEAD POST POST PUT PATCH DELETE OPTIONS OPTIONS QUERY TRACE PROPFIND M-SEARCH");
const ODD_METHODS = [...words("CONNECT CONNECT get Post BREW PRI DESCRIBE SOURCE ALL G\xc9T __proto__"), ""];
const VERSIONS = [
  ...words("HTTP/1.0 HTTP/1.0 HTTP/1.0 HTTP/0.9 HTTP/2.0 HTTP/1.2 HTTP/3 HTTP/11.1 http/1.1 RTSP/1.0 ICE/1.0 x"),
  "",
];

const DATES = [
  "Sun, 09 Sep 2001 01:46:40 GMT",
  "Fri, 31 Dec 9999 23:59:59 GMT",
  "Sunday, 06-Nov-94 08:49:37 GMT",
  "Sun Nov  6 08:49:37 1994",
  "Mon, 31 Feb 2020 25:61:61 GMT",
  "0",
];
const TAGS = ["*", '"a"', 'W/"a"', '"a", "b"', '"', "W/", "a", '*, "a"', ",,"];
const ADDRESSES = words(`
  192.0.2.1 192.0.2.1:80 192.0.2.1,192.0.2.2 127.0.0.1 2001:db8::1 [2001:db8::1]:80 ::ffff:192.0.2.1 ::1.2.3.4 fe80::1%eth0
  :: ::: 1:2:3:4:5:6:7:: ::01.2.3.4 unknown , 999.1.1.1 [ % __proto__`);
const TYPES = [
  ...words(`application/json application/x-www-form-urlencoded text/plain multipart/form-data application/a+json */* / ;
    application/json;charset=utf-16 text/plain;charset=constructor text/plain;charset="latin1 multipart/form-data;boundary=
    multipart/form-data;boundary="" __proto__ constructor/constructor`),
  MULTIPART,
];
const CREDENTIALS = {
  Authorization: [
    `Bearer ${RIGHT.reader}`,
    `Bearer ${RIGHT.writer}`,
    `bearer  ${RIGHT.writer}`,
    `Basic ${RIGHT.basic}`,
  ],
  "X-API-Key": [RIGHT.key],
  Cookie: [`key=${RIGHT.key}`, `a=1; connect.sid=${RIGHT.session}`],
};
const HEADERS = {
  Host: HOSTS,
  Origin: [
    RIGHT.origin,
    FOREIGN,
    FOREIGN,
    `${RIGHT.origin}.foreign.example`,
    "http://localhost",
    "null",
    "*",
    "http://[",
  ],
  "Sec-Fetch-Site": words("cross-site same-site same-origin none Same-Origin"),
  "Access-Control-Request-Method": [...METHODS, ...ODD_METHODS],
  "Access-Control-Request-Headers": ["authorization", "a, b", "*", ","],
  Forwarded: ["for=192.0.2.1;proto=https;host=a", 'for="[::1', "for=;;"],
  "X-Forwarded-For": ADDRESSES,
  "X-Forwarded-Host": HOSTS,
  "X-Forwarded-Proto": words("https http https,http , javascript"),
  "X-HTTP-Method-Override": METHODS,
  Authorization: [
    ...words("Bearer Basic Digest constructor"),
    ...words("wrong undefined null true __proto__ a,b %").map((token) => `Bearer ${token}`),
    ...["ann:", ":", "ann", "ann:wrong", "\xff:\xfe", "__proto__:x"].map((pair) => `Basic ${btoa(pair)}`),
    "Basic ====",
    `Basic ${RIGHT.writer}`,
    `Bearer ${RIGHT.basic}`,
    `Bearer${RIGHT.writer}`,
    `Bearer ${RIGHT.writer} x`,
    RIGHT.writer,
  ],
  "X-API-Key": ["wrong", "undefined", RIGHT.key.toUpperCase(), `${RIGHT.key}x`],
  Cookie: words(`
    key= key key=wrong key=% key=" key=j:{} key=j:true key=j:[1] key=s:a.b n=1;n=x n=j:{"a":1} = ;; __proto__=j:{"key":1}
    constructor=1 connect.sid=ann connect.sid=s:ann. connect.sid=s%3Aann.x connect.sid=j:1 connect.sid=%ff`),
  Accept: words(
    `*/* text/csv text/html application/json text/*;q=0 */*;q=0 text/csv;q=x a / ,; text/csv;a=" constructor`,
  ),
  "Accept-Encoding": words("gzip identity;q=0 *"),
  Range: words(`
    bytes=0-3 bytes=2- bytes=-2 bytes=-0 bytes=5-2 bytes=99- bytes=0-0,2-3 bytes= bytes=- bytes=a-b items=0-1 BYTES=0-1
    bytes=0-99999999999999999999 bytes=99999999999999999999- bytes=-99999999999999999999 bytes=1e1-`),
  "If-Range": [...TAGS, ...DATES],
  "If-Match": TAGS,
  "If-None-Match": TAGS,
  "If-Modified-Since": DATES,
  "If-Unmodified-Since": DATES,
  "Cache-Control": ["no-cache", "max-age=0"],
  "Content-Type": TYPES,
  "Content-Encoding": words("gzip br deflate identity gzip,gzip zstd constructor __proto__"),
  "Last-Event-ID": ["1"],
  "X-Request-Id": ["abc", "a b", '"}', "%s%n"],
  "Set-Cookie": ["a=1"],
  n: ["1", "x"],
  list: ["a, b", '"a', ","],
  ...Object.fromEntries(
    words("constructor __proto__ prototype toString hasOwnProperty then").map((name) => [name, ["1", "{}"]]),
  ),
};
const NAMES = Object.keys(HEADERS);
/** These decide what becomes of the connection. */
const HOP_BY_HOP = [
  ...words("close keep-alive upgrade close,keep-alive authorization x").map((value) => [`Connection: ${value}`]),
  ...words("100-continue 100-continue 100-Continue 200-ok").map((value) => [`Expect: ${value}`]),
  ...words("websocket h2c ,").map((value) => ["Connection: Upgrade", `Upgrade: ${value}`]),
  ["Upgrade: websocket"],
  ["TE: trailers", "Trailer: Authorization"],
];
const BROKEN_LINES = [
  "X-Folded: a\r\n b",
  "\tfolded",
  "No colon",
  ": no name",
  "Space : a",
  "N\xe5me: a",
  "Bare: a\nLine: b",
];
const form = multipart([
  ['name="n"', "1"],
  ['name="file"; filename="../a.txt"', "text", "Content-Type: text/plain"],
]).toString("latin1");
const BODIES = [
  ...['{"n":1}', '{"n":1}', '{"n":"x"}', '{"__proto__":{"n":1}}', "{", "null", "\xff", "", `"${"a".repeat(3000)}"`].map(
    (text) => ["application/json", text],
  ),
  ["application/json\r\nContent-Encoding: gzip", gzipSync('{"n":1}').toString("latin1")],
  ...QUERIES.slice(0, 4).map((text) => ["application/x-www-form-urlencoded", text]),
  ...[form, form, form.slice(0, -20), form.replace("name", "\0")].map((text) => [MULTIPART, text]),
  ["text/plain", "GET /limit HTTP/1.1\r\nHost: localhost\r\n\r\n"],
];

/**
 * One request. `isLast` says that nothing may follow it on its connection, and `isShort` that it promises more bytes than
 * it has, so its client has to close its own half. `mayBeDropped` says that a bare `node:http` server closes the
 * connection without an answer.
 */
export function requestFrom({ below, chance, pick, times }, prefix) {
  const piece = () => (chance(94) ? pick(PIECES) : pick(chance(85) ? BYTES : CONTROLS));
  const marred = (text) => {
    const at = pick([0, text.length, below(text.length + 1), below(text.length + 1)]);
    const added = chance(3) ? piece().repeat(pick([100, 1500, 9000])) : times(1, 3, piece).join("");
    return text.slice(0, at) + added + text.slice(at + below(2));
  };
  const sometimesMarred = (percent, text) => (chance(percent) ? marred(text) : text);

  const area = chance(40) ? pick(GUARDED) : chance(25) ? "body" : "open";
  const tail = area === "body" ? "" : pick(["", "", "/", "/a/b", "/../items/7"]);
  let target = prefix + (area === "open" ? pick(PATHS) : `/${area}${tail}`);
  if (chance(4)) target = target.toUpperCase();
  if (chance(25)) target = `/${marred(target.slice(1))}`;
  if (chance(20)) target += `?${times(0, 3, () => sometimesMarred(20, pick(QUERIES))).join("&")}`;
  if (chance(12))
    target =
      (chance(50) ? "http://" : pick(SCHEMES)) +
      sometimesMarred(20, pick(HOSTS)) +
      pick([target, target, `${target}#`, "", "#", "?"]);
  else if (chance(2)) target = pick(["*", "*", `*${target}`, pick(HOSTS), marred(target)]);

  const usual = { open: ["GET"], body: ["POST", "POST", "PUT", "QUERY"] }[area] ?? ["GET", "POST"];
  const method = pick(chance(2) ? ODD_METHODS : chance(25) ? METHODS : usual);
  const version = chance(4) ? pick(VERSIONS) : "HTTP/1.1";
  const hasHost = chance(98);
  const lines = hasHost ? [`Host: ${chance(85) ? "localhost" : sometimesMarred(20, pick(HOSTS))}`] : [];
  const add = (name, values) => {
    const value = chance(4) ? "" : sometimesMarred(12, pick(values));
    lines.splice(below(lines.length + 1), 0, `${chance(10) ? name.toUpperCase() : name}: ${value}`);
  };
  for (const name of times(0, 7, () => pick(NAMES))) times(1, chance(15) ? 3 : 1, () => add(name, HEADERS[name]));
  if (area === "csrf" && chance(50)) add("Origin", HEADERS.Origin);
  if (/files|bytes/.test(target) && chance(40)) add("Range", HEADERS.Range);
  for (const [name, values] of Object.entries(CREDENTIALS)) {
    if (GUARDED.includes(area) && chance(60)) add(name, chance(50) ? values : HEADERS[name]);
  }
  const odd = [...(chance(6) ? pick(HOP_BY_HOP) : []), ...(chance(1) ? [pick(BROKEN_LINES)] : [])];

  let [body, isShort, isMisframed] = ["", false, false];
  if (chance(area === "body" ? 90 : 10)) {
    const [type, text] = pick(BODIES);
    if (chance(90)) lines.push(`Content-Type: ${sometimesMarred(5, type)}`);
    const chunks = `${text && `${text.length.toString(16)}${pick(["", ";a=b"])}\r\n${text}\r\n`}0\r\n`;
    // A credential in a trailer is none.
    const chunked = `${chunks}${pick(["", `Authorization: Bearer ${RIGHT.writer}\r\n`])}\r\n`;
    const [length, coding] = [`Content-Length: ${text.length}`, "Transfer-Encoding: chunked"];
    isMisframed = chance(10);
    const [framing, sent, short = false] = isMisframed
      ? pick([
          [[length, coding], chunked],
          [[coding, length], chunked],
          [[length, length], text],
          [[`Content-Length: ${pick(["-1", "+1", "1e1", "0x1", "1, 1", "", "9".repeat(30)])}`], text],
          [[`Content-Length: ${"0".repeat(20)}${text.length}`], text],
          [[`Content-Length: ${text.length >> 1}`], text],
          [[`Transfer-Encoding: ${pick(["gzip, chunked", "chunked, gzip", "identity", "CHUNKED", "x"])}`], chunked],
          [[coding], `zz\r\n${text}`],
          [[coding], chunks, true],
          [[`Content-Length: ${text.length + pick([1, 1e6, 2 ** 53])}`], text, true],
        ])
      : pick([
          [[length], text],
          [[coding], chunked],
        ]);
    lines.push(...framing);
    [body, isShort] = [sent, short];
  }

  const text = `${[`${method} ${target} ${version}`.trimEnd(), ...lines, ...odd].join("\r\n")}\r\n\r\n${body}`;
  const isLast = isMisframed || odd.length > 0 || !hasHost || version !== "HTTP/1.1" || !METHODS.includes(method);
  // Once a request asks for an upgrade, Node's parser keeps its errors to itself, and waits for a body that cannot come.
  const stallsNode = isMisframed && odd.includes("Connection: Upgrade");
  return {
    area,
    method,
    text,
    isLast,
    isShort: isShort || stallsNode,
    mayBeDropped: stallsNode || method === "CONNECT",
  };
}
