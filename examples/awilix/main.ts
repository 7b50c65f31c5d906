// Request-scoped services from an awilix container: the container is a singleton, and a provider opens a scope.
import { type AwilixContainer, asClass, asValue, createContainer } from "awilix";
import { ok, scope, serve } from "routeform";

/** One for the process. */
class Ledger {
  readonly lines: string[] = [];
}

/** One for each request. It writes its notes to the ledger when the request's scope is disposed of. */
class Audit {
  readonly #notes: string[] = [];
  readonly #ledger: Ledger;
  readonly #requestId: string;

  constructor({ ledger, requestId }: Services) {
    this.#ledger = ledger;
    this.#requestId = requestId;
  }

  note(text: string): void {
    this.#notes.push(text);
  }

  flush(): void {
    this.#ledger.lines.push(`${this.#requestId}: ${this.#notes.join(", ")}`);
  }
}

interface Services {
  ledger: Ledger;
  audit: Audit;
  requestId: string;
}

const container = createContainer<Services>({ strict: true }).register({
  ledger: asClass(Ledger).singleton(),
  audit: asClass(Audit)
    .scoped()
    .disposer((audit) => audit.flush()),
});

const base = scope<{ container: AwilixContainer<Services> }>();

const scoped = base.use(
  base.provider({
    name: "services",
    run: async ({ ctx, requestId }, next) => {
      const services = ctx.container.createScope().register({ requestId: asValue(requestId) });
      try {
        return await next({ services: services.cradle });
      } finally {
        await services.dispose();
      }
    },
  }),
);

const greet = scoped.route({
  method: "GET",
  path: "/greet/:name",
  handler: ({ params, ctx: { services } }) => {
    services.audit.note("greeted");
    services.audit.note(params.name);
    return ok({ hello: params.name, earlier: [...services.ledger.lines] });
  },
});

await serve(greet, { context: { container }, port: process.env.PORT, host: "127.0.0.1" });
