// What a body hands out must share its buffer with nothing, so it is a copy as a rule. The one
// exception is a large read that a socket made into memory of its own, and that is all body.

/** Below this, a copy costs too little to be worth avoiding. */
export const LARGE: number = 16 * 1024;

let spare: ArrayBufferLike | undefined;

/** Says that nobody else will use this buffer. The offer lasts until the next, or `undefined`. */
export function offer(buffer: ArrayBufferLike | undefined): void {
  spare = buffer;
}

/** The same bytes, in a buffer that is the caller's alone. */
export function own(bytes: Uint8Array): Uint8Array {
  if (bytes.length !== spare?.byteLength || bytes.buffer !== spare) return new Uint8Array(bytes);
  spare = undefined;
  return bytes;
}
