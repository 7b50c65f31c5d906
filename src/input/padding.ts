const [SPACE, TAB] = [32, 9];

/**
 * Gives a function that takes each chunk of a multipart body in turn, and leaves out the spaces and tabs that may follow
 * a boundary. Dicer would take them for a header that it cannot read, and drop the part's real ones.
 */
export function paddingRemover(boundary: string): (chunk: Buffer) => Buffer {
  const delimiter = Buffer.from(`\r\n--${boundary}`);
  // The end of the last chunk, in which a delimiter may have begun. The first one needs no line break.
  let tail: Buffer = delimiter.subarray(0, 2);
  let isAfterBoundary = false;

  return (chunk) => {
    const text = Buffer.concat([tail, chunk]);
    const kept: Buffer[] = [];
    let [from, at] = [tail.length, tail.length];
    const skipPadding = (): void => {
      const start = at;
      while (text[at] === SPACE || text[at] === TAB) at++;
      isAfterBoundary = at === text.length;
      if (at === start) return;
      kept.push(text.subarray(from, start));
      from = at;
    };
    if (isAfterBoundary) skipPadding();
    for (let found = text.indexOf(delimiter); found !== -1; found = text.indexOf(delimiter, at)) {
      at = found + delimiter.length;
      skipPadding();
    }
    tail = text.subarray(Math.max(0, text.length - delimiter.length + 1));
    return kept.length === 0 ? chunk : Buffer.concat([...kept, text.subarray(from)]);
  };
}
