// What a body hands out must share its buffer with nothing, so it is a copy as a rule. The one
// exception is a large read that a socket made into memory of its own, and that is all body.

/** Below this, a copy costs too little to be worth avoiding. */
export const LARGE: number = 16 * 1024;

let spare: ArrayBufferLike | undefined;
let lastSize = 0;

/** Says that nobody else will use this buffer, until `withdraw`. */
export function offer(buffer: ArrayBufferLike | undefined): void {
  spare = buffer;
  lastSize = 0;
}

/** Ends an offer. Returns the size of the last piece that was asked for meanwhile. */
export function withdraw(): number {
  spare = undefined;
  return lastSize;
}

/** The same bytes, in a buffer that is the caller's alone. */
export function own(bytes: Uint8Array): Uint8Array {
  lastSize = bytes.length;
  if (bytes.length !== spare?.byteLength || bytes.buffer !== spare) return new Uint8Array(bytes);
  spare = undefined;
  return bytes;
}
