import { encodeLatin1Into } from '@x/headers/bytes';

/** Checked output, in order. The characters of its texts are bytes. */
export interface Output {
  readonly startLine: string;
  /** Kept apart, since joining them to the rest would copy them once more. */
  readonly fields: string;
  readonly before: string;
  readonly data: Uint8Array | undefined;
  readonly after: string;
}

function sizeOf({ startLine, fields, before, data, after }: Output): number {
  return startLine.length + fields.length + before.length + (data?.length ?? 0) + after.length;
}

function copy(output: Output, target: Uint8Array, offset: number): void {
  const { startLine, fields, before, data, after } = output;
  const fieldsStart = offset + startLine.length;
  const dataStart = fieldsStart + fields.length + before.length;
  // The data goes first, since it may be a view of the target.
  if (data !== undefined) target.set(data, dataStart);
  encodeLatin1Into(startLine, target, offset);
  encodeLatin1Into(before, target, encodeLatin1Into(fields, target, fieldsStart));
  encodeLatin1Into(after, target, dataStart + (data?.length ?? 0));
}

/** The output in an array of its own, which is all that is allocated for it. */
export function toArray(output: Output): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(sizeOf(output));
  copy(output, bytes, 0);
  return bytes;
}

/** Writes the output into an array, and returns its size. If it throws, nothing was written. */
export function writeInto(output: Output, target: Uint8Array, offset: number): number {
  // The tag holds for an array from another realm too.
  if (target?.[Symbol.toStringTag] !== 'Uint8Array')
    throw new TypeError('The target must be a Uint8Array');
  if (!Number.isInteger(offset) || offset < 0 || offset > target.length) {
    throw new RangeError(`The offset must be a whole number from 0 to ${target.length}`);
  }
  const size = sizeOf(output);
  const room = target.length - offset;
  if (size > room)
    throw new RangeError(`The message takes ${size} bytes, but there is room for ${room}`);
  copy(output, target, offset);
  return size;
}
