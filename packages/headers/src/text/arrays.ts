/** A shared empty array. It is never handed out, since its receiver could transfer it. */
export const NO_BYTES: Uint8Array<ArrayBuffer> = new Uint8Array(0);

/** Throws a `TypeError` unless given a `Uint8Array`, from this realm or another. */
export function assertBytes(input: unknown): asserts input is Uint8Array {
  if (input instanceof Uint8Array) return;
  const kind = Object.prototype.toString.call(input).slice(8, -1);
  if (kind !== 'Uint8Array') throw new TypeError(`Expected a Uint8Array, but got ${kind}`);
}

/** Bytes as they are, and a string as UTF-8. */
export function toBytes(input: Uint8Array | string): Uint8Array {
  if (typeof input === 'string') return new TextEncoder().encode(input);
  assertBytes(input);
  return input;
}

/** Copies pieces into one new array. */
export function concatBytes(pieces: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  let length = 0;
  for (const piece of pieces) length += piece.length;
  const bytes = new Uint8Array(length);
  length = 0;
  for (const piece of pieces) {
    bytes.set(piece, length);
    length += piece.length;
  }
  return bytes;
}
