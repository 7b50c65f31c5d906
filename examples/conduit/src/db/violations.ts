// Each takes PostgreSQL's code, or SQLite's.

function hasCode(error: unknown, ...codes: unknown[]): boolean {
  return error instanceof Error && "code" in error && codes.includes(error.code);
}

export function isUniqueViolation(error: unknown): boolean {
  return hasCode(error, "23505", "SQLITE_CONSTRAINT_UNIQUE");
}

export function isForeignKeyViolation(error: unknown): boolean {
  return hasCode(error, "23503", "SQLITE_CONSTRAINT_FOREIGNKEY");
}
