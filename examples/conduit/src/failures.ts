// The failures that services return. RealWorld's error body has no code, so the built-in kinds are enough.
import type { Forbidden, NotFound, Unauthorized, UnprocessableEntity } from "routeform";

export type Refused = ReturnType<typeof Unauthorized>;
export type NotYours = ReturnType<typeof Forbidden>;
export type Missing = ReturnType<typeof NotFound>;
export type Taken = ReturnType<typeof UnprocessableEntity>;
