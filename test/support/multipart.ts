export const BOUNDARY = "----edge";
export const MULTIPART = `multipart/form-data; boundary=${BOUNDARY}`;

/** A multipart body from `[disposition parameters, content, more header lines]`. */
export function multipart(parts) {
  const pieces = parts.flatMap(([parameters, content, more = ""]) => [
    `--${BOUNDARY}\r\nContent-Disposition: form-data; ${parameters}\r\n${more && `${more}\r\n`}\r\n`,
    content,
    "\r\n",
  ]);
  return Buffer.concat([...pieces, `--${BOUNDARY}--\r\n`].map((piece) => Buffer.from(piece)));
}
