/** Why a request's work was given up. */
export interface StopCause {
  /** What the handler's `signal` aborts with. */
  readonly reason: DOMException;
  /** The error that answers the request in place of its steps. A client that has gone leaves none. */
  readonly failure?: { readonly error: unknown } | undefined;
}

/** What ends all reading, writing and waiting for a request. */
export interface Stop {
  /** The first cause. A request that runs its course has none. */
  readonly cause: StopCause | undefined;
  /** Calls `listener` once: at the first cause, or else when the response closes. Gives a function that takes it off. */
  onStop(listener: () => void): () => void;
}
