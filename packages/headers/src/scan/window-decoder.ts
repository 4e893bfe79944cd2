import { MAX_WINDOW } from './layout.js';

/** Node reads its default options more slowly than these. */
const WHOLE = { stream: false };

/** A function that gives the first bytes of a window, which are ASCII, and up to 15 NULs after them. */
export function windowDecoder(window: Uint8Array): (length: number) => string {
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  /** Views of the first 16, 32, 48... bytes, kept because making one is slow. */
  const views: (Uint8Array | undefined)[] = new Array((MAX_WINDOW >> 4) + 2);
  return (length) => {
    const blocks = (length + 15) >> 4;
    views[blocks] ??= window.subarray(0, blocks << 4);
    return decoder.decode(views[blocks], WHOLE);
  };
}
