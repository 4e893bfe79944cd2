// Inputs hold wire text, one character to one byte. This turns it into the pieces a parser is fed.

const MARGIN = 18;

/**
 * Wire text as bytes.
 * @param {string} wire
 */
export function toBytes(wire) {
  return Buffer.from(wire, 'latin1');
}

/**
 * Bytes as wire text.
 * @param {Uint8Array} bytes
 */
export function toWire(bytes) {
  // For a few bytes, making a `Buffer` and calling into Node costs more than the loop.
  if (bytes.length < 24) return bytes.reduce((wire, byte) => wire + String.fromCharCode(byte), '');
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

/**
 * The wire text in one piece.
 * @param {string} wire
 * @returns {Iterable<Uint8Array>}
 */
export function whole(wire) {
  return [toBytes(wire)];
}

/**
 * Pieces whose sizes go round `sizes`. Each is lent as a socket would lend it: it lies between
 * line ends that are no part of it, and is overwritten when the next is asked for.
 * @param {string} wire
 * @param {readonly number[]} sizes
 */
export function* lend(wire, sizes) {
  const source = toBytes(wire);
  const memory = Buffer.allocUnsafe(source.length + 2 * MARGIN).fill('\r\n');
  const { buffer, byteOffset } = memory;
  let at = 0;
  let turn = 0;
  do {
    const size = Math.min(sizes[turn++ % sizes.length], source.length - at);
    const piece = new Uint8Array(buffer, byteOffset + MARGIN, size);
    for (let index = 0; index < size; index++) piece[index] = source[at + index];
    at += size;
    try {
      yield piece;
    } finally {
      piece.fill(0x0a);
    }
  } while (at < source.length);
}
