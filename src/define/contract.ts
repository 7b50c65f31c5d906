// Routes without handlers, and routers of them. Browsers' code imports this.
import type { AnyErrorKind, ErrorOf } from "../errors/kind.js";
import type { Absent, Sent, SomeSchema } from "../schema/types.js";
import type { Resolved } from "../util/types.js";
import type { Having, ResponseSoFar, RouteFields, RouteOptions, SomeResponse } from "./fields.js";
import type { Method } from "./method.js";
import type { PathParams } from "./path.js";
import type { Answer, Answers, OpenApiFields, ResponseSpecs, Unacceptable } from "./response.js";
import type { Meta, Settings } from "./settings.js";

/** What every contract has, whatever its schemas. */
export interface AnyContract extends RouteOptions {
  readonly method: string;
  readonly path: string;
  /** Tells it from a route whose handler was forgotten. */
  readonly isContract: true;
}

/** A field's type, or `Otherwise` if the contract does not have it. */
export type FieldOf<C, Key, Otherwise = undefined> = Key extends keyof C ? C[Key] : Otherwise;

export type KindsOf<C> = C extends { readonly errors: readonly (infer Kind)[] } ? Kind : never;

type SentFor<C, Key, Otherwise = undefined> = C extends { readonly [K in Key & string]: infer S extends SomeSchema }
  ? Sent<S>
  : Otherwise;

/** With no declared response and no handler to infer it from, only a 204 says what the data is. */
type AnswersOf<C> = [keyof C & ("response" | "responses")] extends [never]
  ? FieldOf<C, "status"> extends 204
    ? Answer<204, "none", undefined>
    : Answer<FieldOf<C, "status", number>, "json", unknown>
  : Answers<FieldOf<C, "response">, FieldOf<C, "status">, FieldOf<C, "responses">, never>;

/** What callers send and get, as a finished route keeps it. */
export interface CallerTypes<C> {
  readonly input: {
    params: SentFor<C, "params", PathParams<FieldOf<C, "path">>>;
    query: SentFor<C, "query">;
    headers: SentFor<C, "headers">;
    cookies: SentFor<C, "cookies">;
    body: SentFor<C, "body">;
  };
  readonly output: AnswersOf<C>;
  readonly tells: ErrorOf<KindsOf<C>> | Unacceptable<FieldOf<C, "response">, FieldOf<C, "responses">>;
}

/** A route without its handler. It keeps its `Fields`, so a front end can check a form with `addTask.body`. */
export type Contract<Fields> = Fields &
  AnyContract & {
    /** Types only. */
    readonly "~"?: CallerTypes<Fields>;
  };

type Given<Keys, All> = Resolved<{ readonly [K in Keys & keyof All]: All[K] }>;

/**
 * Defines a route without its handler, for a package that a front end may import. `scope.implement` adds the handler.
 * @example contract({ method: "GET", path: "/:id", params: ById, response: Task, errors: [NotFound] })
 */
export function contract<
  Keys extends keyof RouteFields<Method, string, Absent, 0, 0, 0, 0, 0, 0, 0, 0>,
  const M extends Method,
  const Path extends string,
  Params extends SomeSchema = Absent,
  Query extends SomeSchema = Absent,
  Headers extends SomeSchema = Absent,
  Cookies extends SomeSchema = Absent,
  Body extends SomeSchema = Absent,
  Data = never,
  Spec extends SomeResponse<Data> | undefined = ResponseSoFar<Data>,
  const Status extends number | undefined = undefined,
  Specs extends ResponseSpecs | undefined = undefined,
  Kind extends AnyErrorKind = never,
>(
  definition: Having<Keys> &
    RouteFields<M, Path, Params, Query, Headers, Cookies, Body, Spec, Status, Specs, Kind, Data>,
): Contract<
  Given<
    Keys,
    {
      method: M;
      path: Path;
      params: Params;
      query: Query;
      headers: Headers;
      cookies: Cookies;
      body: Body;
      response: Spec;
      status: Status;
      responses: Specs;
      errors: readonly Kind[];
    }
  >
>;
export function contract(definition: object): object {
  return { ...definition, isContract: true };
}

export function isContract(value: unknown): value is AnyContract {
  return (value as Partial<AnyContract> | null | undefined)?.isContract === true;
}

/** A contract, or a router of them. */
export type ContractTree = AnyContract | AnyContractRouter;

export type Contracts = readonly ContractTree[] | { readonly [name: string]: ContractTree };

interface ContractRouterFields<Prefix, Routes, Kind> extends Settings {
  /** Goes before each child's path. It may hold parameters. */
  readonly prefix?: Prefix;
  /** Contracts and routers of them, as a record or a list. */
  readonly routes: Routes;
  /** Kinds that any route within may answer with: those of the server's guards, above all. */
  readonly errors?: readonly Kind[];
  /** Tells `requireAuth` that the routes within are meant for strangers. */
  readonly public?: boolean;
  readonly tags?: readonly string[];
  /** Leaves every route within out of OpenAPI. */
  readonly hidden?: boolean;
  /** Marks every route within as deprecated in OpenAPI. */
  readonly deprecated?: boolean;
  /** Merged into the operation of each route within. */
  readonly openapi?: OpenApiFields;
  /** Free data for guards. */
  readonly meta?: Meta;
}

/** What every router of contracts has. */
export interface AnyContractRouter extends ContractRouterFields<string, Contracts, AnyErrorKind> {}

/** A router of contracts, with the errors that it has `Declared` for them all. */
export interface ContractRouter<Prefix extends string, Routes extends Contracts, Declared> extends AnyContractRouter {
  readonly prefix: Prefix;
  readonly routes: Routes;
  /** Types only. */
  readonly "~"?: { readonly tells: Declared };
}

/**
 * Groups contracts under a prefix. Guards and middleware belong to the server, so it takes none.
 * @example router({ prefix: "/tasks", errors: [Unauthorized], routes: { getTask, addTask } })
 */
export function contractRouter<
  const Routes extends Contracts,
  const Prefix extends string = "",
  Kind extends AnyErrorKind = never,
>(definition: ContractRouterFields<Prefix, Routes, Kind>): ContractRouter<Resolved<Prefix>, Routes, ErrorOf<Kind>>;
export function contractRouter(definition: { readonly prefix?: string }): unknown {
  return { ...definition, prefix: definition.prefix ?? "" };
}
