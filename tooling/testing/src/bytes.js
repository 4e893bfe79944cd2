/**
 * Wire text as bytes, one character to one byte.
 * @param {string} text
 */
export function bytesOf(text) {
  return new Uint8Array(Buffer.from(text, 'latin1'));
}

/**
 * Bytes as wire text, one byte to one character.
 * @param {Uint8Array} bytes
 */
export function textOf(bytes) {
  return Buffer.from(bytes).toString('latin1');
}

/**
 * All of a socket, a stream or a body, as wire text.
 * @param {AsyncIterable<Uint8Array>} source
 */
export async function readAll(source) {
  let text = '';
  for await (const piece of source) text += textOf(piece);
  return text;
}

/**
 * Lists of pieces that each make up the bytes: whole, one byte at a time, and every cut in two.
 * @param {Uint8Array} bytes
 */
export function* splitsOf(bytes) {
  yield [bytes];
  yield Array.from(bytes, (byte) => Uint8Array.of(byte));
  for (let at = 1; at < bytes.length; at++) yield [bytes.slice(0, at), bytes.slice(at)];
}
