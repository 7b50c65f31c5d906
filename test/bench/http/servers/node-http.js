// The limit: the same checks with no framework, and so no body limit, no charsets and no general router.
import { createServer } from "node:http";
import { parse as parseQuery } from "node:querystring";
import { greet, KINDS, listUsers, placeOrder, showThing, showUser, userByHeader } from "../app.js";
import { coercing, compiled } from "../schemas.js";

const { Greeting, Params, Query, Profile, Users, Order, Receipt, Thing } = compiled(coercing);

let deferWrites = false;

function send(res, status, data) {
  const text = JSON.stringify(data);
  res.writeHead(status, {
    "content-type": "application/json; charset=utf-8",
    "content-length": Buffer.byteLength(text),
  });
  if (deferWrites) setImmediate(() => res.end(text));
  else res.end(text);
}

const refuse = (res, { issues }) => send(res, 400, { issues });

async function user(req, res, id, search) {
  const me = await userByHeader(req.headers.authorization);
  if (!me) return send(res, 401, { message: "Unauthorized" });
  const params = Params.safeParse({ id });
  const query = Query.safeParse(parseQuery(search));
  if (!params.success || !query.success) return refuse(res, params.error ?? query.error);
  send(res, 200, Profile.parse(showUser(params.data.id, query.data, me)));
}

function order(req, res) {
  const chunks = [];
  req.on("data", (chunk) => chunks.push(chunk));
  req.on("end", () => {
    let json;
    try {
      json = JSON.parse((chunks.length === 1 ? chunks[0] : Buffer.concat(chunks)).toString());
    } catch {
      return send(res, 400, { message: "Malformed JSON" });
    }
    // Unlike `safeParse`, this gives the issues without the cost of an Error.
    const body = Order["~standard"].validate(json);
    if (body.issues) refuse(res, body);
    else send(res, 201, Receipt.parse(placeOrder(body.value)));
  });
}

const thing = (kind) => (_req, res, id) => {
  const params = Params.safeParse({ id });
  if (params.success) send(res, 200, Thing.parse(showThing(kind, params.data.id)));
  else refuse(res, params.error);
};

/** By method, then by path. A path that ends in a slash takes an id after it. */
const routes = {
  GET: new Map([
    ["/hello", (_req, res) => send(res, 200, Greeting.parse(greet()))],
    ["/users/", user],
    ["/users", (_req, res) => send(res, 200, Users.parse(listUsers()))],
    ...KINDS.map((kind) => [`/things${kind}/`, thing(kind)]),
  ]),
  POST: new Map([["/orders", order]]),
};

function handle(req, res) {
  const mark = req.url.indexOf("?");
  const path = mark < 0 ? req.url : req.url.slice(0, mark);
  const idAt = path.indexOf("/", 1) + 1 || path.length;
  const handler = routes[req.method]?.get(path.slice(0, idAt));
  if (handler) handler(req, res, path.slice(idAt), mark < 0 ? "" : req.url.slice(mark + 1));
  else send(res, 404, { message: "Not found" });
}

/** With `deferred`, it writes at the end of the event loop's turn, as routeform does. */
export function start({ host, deferred = false }) {
  deferWrites = deferred;
  return createServer(handle).listen(0, host);
}
