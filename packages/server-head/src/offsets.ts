// A parsed head keeps no positions. Only errors need them, so they are looked up after the fact.
import { decodeLatin1 } from '@x/headers/bytes';

/** Where the target starts in the bytes of a well-formed head; 0 if the bytes are not known. */
export function targetOffset(source: Uint8Array | undefined): number {
  if (source === undefined) return 0;
  return /^[\r\n ]*[^ ]+ +/.exec(decodeLatin1(source))?.[0].length ?? 0;
}

/** Where the value of the first or second Host field starts; 0 if the bytes are not known. */
export function hostOffset(source: Uint8Array | undefined, index: 0 | 1): number {
  if (source === undefined) return 0;
  const field = [...decodeLatin1(source).matchAll(/\nhost[ \t]*:[ \t]*/gi)].at(index);
  return field === undefined ? 0 : field.index + field[0].length;
}
