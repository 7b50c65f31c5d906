/**
 * Makes a test of whether a function is a library's own, rather than a wrapper that someone has put in its place.
 * Identity cannot tell: the wrapper may be older than this module, and the original may be another copy's.
 * `mark` is text from the original's source that minifying keeps. Should it ever go, only a short cut is lost.
 */
export function originalTest(mark: string): (candidate: unknown) => boolean {
  let original: unknown = mark;
  return (candidate) => {
    if (candidate === original) return true;
    if (typeof candidate !== "function" || !Function.prototype.toString.call(candidate).includes(mark)) return false;
    original = candidate;
    return true;
  };
}
