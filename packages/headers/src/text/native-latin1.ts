// Node, Bun and Deno each copy between bytes and a string faster than the web's classes can. None
// documents these two methods, so they are tried before they are trusted.

/** The methods, to be called on any `Uint8Array`. */
export interface NativeLatin1 {
  latin1Slice(this: Uint8Array, from: number, to: number): string;
  latin1Write(this: Uint8Array, text: string, offset: number, length: number): number;
}

interface Host {
  readonly Buffer: { readonly prototype: NativeLatin1 };
}

/** The runtime's own methods, if it has them and they work. */
export function findNativeLatin1(): NativeLatin1 | undefined {
  try {
    const { latin1Slice, latin1Write } = (globalThis as unknown as Host).Buffer.prototype;
    const bytes = new Uint8Array(5).subarray(1);
    latin1Write.call(bytes, 'a\x80', 1, 2);
    const works = bytes[2] === 0x80 && latin1Slice.call(bytes, 0, 3) === '\0a\x80';
    return works ? { latin1Slice, latin1Write } : undefined;
  } catch {
    return undefined;
  }
}
