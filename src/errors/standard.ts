import { defineError } from "./kind.js";

/** 400 `bad_request`: the request is wrong in a way that no schema expresses. */
export const BadRequest = defineError({ code: "bad_request", status: 400 });
/** 401 `unauthorized`: credentials are missing or wrong. */
export const Unauthorized = defineError({ code: "unauthorized", status: 401 });
/** 402 `payment_required`: the caller has to pay first. */
export const PaymentRequired = defineError({ code: "payment_required", status: 402 });
/** 403 `forbidden`: the caller is known, and may not do this. */
export const Forbidden = defineError({ code: "forbidden", status: 403 });
/** 404 `not_found`: there is no such resource. */
export const NotFound = defineError({ code: "not_found", status: 404 });
/** 405 `method_not_allowed`: the resource does not take this method. */
export const MethodNotAllowed = defineError({ code: "method_not_allowed", status: 405 });
/** 406 `not_acceptable`: no representation fits the `Accept` header. */
export const NotAcceptable = defineError({ code: "not_acceptable", status: 406 });
/** 408 `request_timeout`: the request did not arrive in time. */
export const RequestTimeout = defineError({ code: "request_timeout", status: 408 });
/** 409 `conflict`: the request clashes with the resource's state. */
export const Conflict = defineError({ code: "conflict", status: 409 });
/** 410 `gone`: the resource was removed for good. */
export const Gone = defineError({ code: "gone", status: 410 });
/** 412 `precondition_failed`: a conditional header does not hold. */
export const PreconditionFailed = defineError({ code: "precondition_failed", status: 412 });
/** 413 `payload_too_large`: a body or a file is over its limit. */
export const PayloadTooLarge = defineError({ code: "payload_too_large", status: 413 });
/** 415 `unsupported_media_type`: the body's type, charset or compression is not accepted. */
export const UnsupportedMediaType = defineError({ code: "unsupported_media_type", status: 415 });
/** 416 `range_not_satisfiable`: the range lies outside the file. */
export const RangeNotSatisfiable = defineError({ code: "range_not_satisfiable", status: 416 });
/** 422 `unprocessable_entity`: the request is well formed, and cannot be carried out. */
export const UnprocessableEntity = defineError({ code: "unprocessable_entity", status: 422 });
/** 429 `too_many_requests`: the caller has to slow down. */
export const TooManyRequests = defineError({ code: "too_many_requests", status: 429 });
/** 500 `internal_server_error`: a fault in the server. */
export const InternalServerError = defineError({ code: "internal_server_error", status: 500 });
/** 501 `not_implemented`: the server cannot do this. */
export const NotImplemented = defineError({ code: "not_implemented", status: 501 });
/** 502 `bad_gateway`: a service behind this one gave a bad answer. */
export const BadGateway = defineError({ code: "bad_gateway", status: 502 });
/** 503 `service_unavailable`: the server cannot answer for now. */
export const ServiceUnavailable = defineError({ code: "service_unavailable", status: 503 });
/** 504 `gateway_timeout`: a service behind this one did not answer in time. */
export const GatewayTimeout = defineError({ code: "gateway_timeout", status: 504 });
