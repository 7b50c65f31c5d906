// The codes of start-up problems and warnings. A test keeps them in step with the manual.

export const PROBLEM_CODES = [
  "invalid_field",
  "unknown_field",
  "invalid_path",
  "express4_path",
  "duplicate_route",
  "router_cycle",
  "missing_handler",
  "duplicate_param",
  "param_missing_from_schema",
  "param_not_in_path",
  "param_schema_mismatch",
  "body_not_allowed",
  "body_not_acceptable",
  "unsupported_schema",
  "one_way_transform",
  "conflicting_responses",
  "conflicting_error_code",
  "cannot_listen",
  "unusable_certificate",
  "no_routes_found",
  "duplicate_operation_id",
  "missing_package",
  "unsupported_zod",
] as const;

export const WARNING_CODES = [
  "braces_as_param",
  "patch_defaults",
  "disabled_guard",
  "shadowed_member",
  "uncarried_schema",
  "colon_as_text",
  "unstable_operation_id",
  "ineffective_cors",
  "one_way_field",
] as const;
