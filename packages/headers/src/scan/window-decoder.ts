import { findNativeLatin1 } from '../text/native-latin1.js';
import { MAX_WINDOW } from './layout.js';

/** Gives the first bytes of a window, which are ASCII, as text. NULs may follow them. */
export type WindowDecoder = (length: number) => string;

/** Node reads its default options more slowly than these. */
const WHOLE = { stream: false };

/** The fastest decoder that this runtime has. */
export function windowDecoder(window: Uint8Array): WindowDecoder {
  const slice = findNativeLatin1()?.latin1Slice;
  if (slice !== undefined) return (length) => slice.call(window, 0, length);
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  /** Views of the first 16, 32, 48... bytes, kept because making one is slow. */
  const views: (Uint8Array | undefined)[] = new Array((MAX_WINDOW >> 4) + 2);
  return (length) => {
    const blocks = (length + 15) >> 4;
    views[blocks] ??= window.subarray(0, blocks << 4);
    return decoder.decode(views[blocks], WHOLE);
  };
}
