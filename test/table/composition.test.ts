// Composes routes in generated ways. Each step also notes which guards the resulting type shows, by the manual's rules.
import { anyOf, apiKey, compile, DefinitionError, discover, ok, provider, route, router, scope } from "routeform";
import { contract, router as contracts } from "routeform/contract";
import { openapi } from "routeform/openapi";
import { expect, test, vi } from "vitest";
import { start } from "../support/app.js";
import { tempFolder } from "../support/temp.js";

const KEYS = ["a", "b", "c"];
const key = (name, options = {}) => apiKey({ header: name }, (given) => given === "good", { name, ...options });
const [a, b, c] = KEYS.map((name) => key(name));
const maybeB = key("b", { optional: true });

/** Each guard, with whether it lets in a request that has these keys. */
const GUARDS = new Map([
  [a, (has) => has.a],
  [b, (has) => has.b],
  [c, (has) => has.c],
  [maybeB, () => true],
  [provider({ run: (_, next) => next() }), () => true],
  [anyOf(a, b), (has) => has.a || has.b],
  [anyOf(c, maybeB), () => true],
  [anyOf([a, b], c), (has) => (has.a && has.b) || has.c],
  [anyOf([maybeB, c], [anyOf(a, c), b]), (has) => has.c || (has.a && has.b)],
]);

const CALLERS = Array.from({ length: 8 }, (_, bits) =>
  Object.fromEntries(KEYS.filter((_, index) => bits & (1 << index)).map((name) => [name, "good"])),
);

/** A node is `{ tree, shows, routes? }`: a definition, the guards that its own type shows, and its children's nodes. */
function generator(seed) {
  let state = seed;
  let count = 0;
  const below = (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const pick = (list) => list[below(list.length)];
  const some = () => Array.from({ length: pick([0, 0, 0, 1, 1, 2]) }, () => pick([...GUARDS.keys()]));
  const name = () => `n${count++}`;
  const scopeWith = (guards) => guards.reduce((made, guard) => made.use(guard), scope());
  const handlerOf = (id) => () => ok(id);
  const mapValues = (record, map) => Object.fromEntries(Object.entries(record).map(([id, one]) => [id, map(one, id)]));
  const treesOf = (nodes) => mapValues(nodes, ({ tree }) => tree);
  const isPublic = () => pick([{}, {}, {}, { public: true }, { public: false }]);

  function leaf() {
    const [id, outer, guards] = [name(), some(), some()];
    const fields = { method: "GET", path: `/${id}`, guards, handler: handlerOf(id), ...isPublic() };
    return pick([
      () => ({ tree: fields, shows: guards }),
      () => ({ tree: route(fields), shows: guards }),
      () => ({ tree: scopeWith(outer).route(fields), shows: [...outer, ...guards] }),
      () => ({ tree: scopeWith(outer).at(`/${name()}`).route(fields), shows: [...outer, ...guards] }),
    ])();
  }

  function contractTree(depth) {
    if (depth === 0 || below(3) === 0) return contract({ method: "GET", path: `/${name()}`, ...isPublic() });
    const routes = { [name()]: contractTree(depth - 1), [name()]: contractTree(depth - 1) };
    return contracts({ prefix: `/${name()}`, routes, ...isPublic() });
  }

  /** Every part of what `implement` gives has the scope's guards in its type, and any that it had before. */
  function implemented(described) {
    const guards = [...some(), ...some()];
    const handlersFor = (part) => {
      if (part !== described && below(2) === 0) {
        const node = implemented(part);
        return { given: node.tree, node };
      }
      if (!part.routes) return { given: handlerOf(part.path), node: { shows: [] } };
      const parts = mapValues(part.routes, handlersFor);
      return {
        given: mapValues(parts, ({ given }) => given),
        node: { shows: [], routes: mapValues(parts, ({ node }) => node) },
      };
    };
    const placed = (node, tree) => ({
      tree,
      shows: [...guards, ...node.shows],
      routes: node.routes && mapValues(node.routes, (child, id) => placed(child, tree.routes[id])),
    });
    const { given, node } = handlersFor(described);
    return placed(node, scopeWith(guards).implement(described, given));
  }

  function grouped(routes, outer = some(), guards = some()) {
    const fields = { prefix: `/${name()}`, guards, routes: { ...treesOf(routes) }, ...isPublic() };
    return pick([
      () => ({ tree: fields, shows: guards, routes }),
      () => ({ tree: router(fields), shows: guards, routes }),
      () => ({ tree: router({ ...fields, routes: Object.values(fields.routes) }), shows: guards, routes }),
      () => ({ tree: scopeWith(outer).router(fields), shows: [...outer, ...guards], routes }),
    ])();
  }

  function spread(node) {
    const { tree, shows, routes } = node;
    const more = some();
    const added = { ...node, tree: { ...tree, guards: [...(tree.guards ?? []), ...more] }, shows: [...shows, ...more] };
    const ways = routes
      ? [
          () => ({ ...node, tree: { ...tree, prefix: `/${name()}` } }),
          () => ({ ...node, tree: router({ ...tree, prefix: `/${name()}` }) }),
          () => ({ ...node, tree: scopeWith(more).router(tree), shows: [...more, ...shows] }),
          () => grouped(routes),
          () => pick(Object.values(routes)),
        ]
      : [
          () => ({ ...node, tree: { ...tree, path: `/${name()}` } }),
          () => ({ ...node, tree: { ...tree, handler: (input) => tree.handler(input) } }),
        ];
    return pick([() => node, () => added, ...ways])();
  }

  /** Every part of a tree, each on its own under a prefix. */
  function takenApart(node) {
    const routes = Object.fromEntries(everyNode(node).map((part) => [name(), grouped({ [name()]: part }, [], [])]));
    return grouped(routes, [], []);
  }

  function any(depth) {
    const made = pick([
      leaf,
      () => implemented(contractTree(2)),
      () => takenApart(implemented(contractTree(2))),
      ...Array(depth).fill(() => grouped({ [name()]: any(depth - 1), [name()]: any(depth - 1) })),
    ])();
    return spread(spread(made));
  }

  return { any, some };
}

function placesIn({ tree, shows, routes }, outer = { path: "", shows: [], isPublic: false }) {
  const place = {
    path: outer.path + (tree.prefix ?? tree.path),
    shows: [...outer.shows, ...shows],
    isPublic: tree.public ?? outer.isPublic,
  };
  return routes ? Object.values(routes).flatMap((child) => placesIn(child, place)) : [place];
}

const everyNode = (node) => [node, ...Object.values(node.routes ?? {}).flatMap(everyNode)];

function openRoutes(tree, options) {
  try {
    compile(tree, { ...options, logger: false, requireAuth: true });
    return [];
  } catch (error) {
    expect(error).toBeInstanceOf(DefinitionError);
    return error.problems.map(({ code, where }) => `${code} ${where}`);
  }
}

test.each(Array.from({ length: 48 }, (_, seed) => seed + 1))(
  "a guard that the types or the document show always runs, and requireAuth names what is open: seed %i",
  async (seed) => {
    const { any, some } = generator(Math.imul(seed, 2654435761));
    const node = any(3);
    const options = { guards: seed % 4 === 0 ? some() : [] };
    let { tree } = node;
    if (seed % 3 === 0) {
      // Every part is exported as well, as it is from a folder of small files.
      vi.stubGlobal(
        "parts",
        everyNode(node).map((one) => one.tree),
      );
      tree = await discover(tempFolder({ "parts.mjs": "export const parts = globalThis.parts;" }));
    }
    const { fetch, lines } = await start(tree, options);
    const { paths } = openapi(tree, { ...options, operationIds: "qualified" });
    const places = placesIn(node);
    expect(Object.keys(paths).sort()).toEqual(places.map(({ path }) => path).sort());

    const open = [];
    for (const { path, shows, isPublic } of places) {
      const ways = paths[path].get.security ?? [];
      for (const headers of CALLERS) {
        const response = await fetch(path, { headers });
        await response.arrayBuffer();
        const byTypes = [...options.guards, ...shows].every((guard) => GUARDS.get(guard)(headers));
        const byDocument = ways.length === 0 || ways.some((way) => Object.keys(way).every((name) => name in headers));
        const label = `${path} with ${Object.keys(headers)}`;
        expect([byTypes, byDocument], label).toEqual([response.ok, response.ok]);
        expect(response.status, label).toBe(byTypes ? 200 : 401);
        if (response.ok && headers === CALLERS[0] && !isPublic) open.push(`open_route GET ${path}`);
      }
    }
    expect(openRoutes(tree, options)).toEqual(open);
    expect(lines.filter(({ code }) => code !== "guarded_elsewhere")).toEqual([]);
  },
);
