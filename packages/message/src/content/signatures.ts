// How the first two bytes of a body tell its format.

/** Some servers send deflate without its zlib wrapper (RFC 9110, 8.4.1.2), which checks itself. */
export function hasZlibHeader([method, flags]: Uint8Array): boolean {
  return (method & 0x8f) === 8 && (method * 256 + flags) % 31 === 0;
}

/** Whether a gzip member starts here (RFC 1952, section 2.3.1). */
export function hasGzipHeader([first, second]: Uint8Array): boolean {
  return first === 0x1f && second === 0x8b;
}

/** The `code` of zlib's error for input that ends too soon. */
export const CUT_OFF = 'Z_BUF_ERROR';

/** The `code` of a decoder's error for bytes after the end, once it has given all its output. */
export const BYTES_FOLLOW = 'BYTES_FOLLOW';
