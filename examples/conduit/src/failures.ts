// The failures that services return. RealWorld's error body has no code, so the built-in kinds are enough.
import type { ErrorOf, Forbidden, NotFound, Unauthorized, UnprocessableEntity } from "routeform";

export type Refused = ErrorOf<typeof Unauthorized>;
export type NotYours = ErrorOf<typeof Forbidden>;
export type Missing = ErrorOf<typeof NotFound>;
export type Taken = ErrorOf<typeof UnprocessableEntity>;
