// The body that `--data` and `--data-binary` make.
import { stat } from 'node:fs/promises';
import { usageError } from '../exit.js';
import { openInput } from '../input.js';
import type { DataArgument } from './options.js';

/** A request body, or a part of one. */
interface Part {
  /** Not known for a long pipe, which is also the only kind that cannot be opened twice. */
  readonly size: number | undefined;
  open(): AsyncIterable<Uint8Array>;
}

/** A request body. */
export interface Upload extends Part {
  /** Whether it has been read to its end since it was last opened. */
  isRead: boolean;
}

/** Up to this much of a pipe is held, since some servers refuse a body that has no length. */
const MAX_HELD = 8 * 1024 * 1024;

/** Joins the arguments with `&`. Files are closed when the signal aborts. */
export async function prepareUpload(
  data: readonly DataArgument[],
  signal: AbortSignal,
): Promise<Upload | undefined> {
  if (data.length === 0) return undefined;
  const parts: Part[] = [];
  for (const { text, isBinary } of data) {
    if (parts.length > 0) parts.push(held(Buffer.from('&')));
    const isFile = text.startsWith('@');
    parts.push(isFile ? await fromFile(text.slice(1), isBinary, signal) : held(Buffer.from(text)));
  }
  const isSized = parts.every(({ size }) => size !== undefined);
  const upload: Upload = {
    size: isSized ? parts.reduce((sum, { size = 0 }) => sum + size, 0) : undefined,
    isRead: false,
    async *open() {
      upload.isRead = false;
      for (const part of parts) yield* part.open();
      upload.isRead = true;
    },
  };
  return upload;
}

function held(bytes: Uint8Array): Part {
  return {
    size: bytes.length,
    async *open() {
      yield bytes;
    },
  };
}

async function fromFile(file: string, isBinary: boolean, signal: AbortSignal): Promise<Part> {
  async function* read(): AsyncGenerator<Uint8Array> {
    for await (const piece of openInput(file, signal).pieces) {
      yield isBinary ? piece : withoutLineEnds(piece);
    }
  }

  // A failure is reported when the file is read.
  const stats = file === '-' ? undefined : await stat(file, { bigint: true }).catch(() => {});
  // A small file is read like a pipe, since those in /proc and /sys misstate their size.
  if (!stats?.isFile() || stats.size <= MAX_HELD) return fromPipe(read());
  let size = isBinary ? Number(stats.size) : 0;
  if (!isBinary) for await (const piece of read()) size += piece.length;
  return { size, open: () => exactly(size, read(), file) };
}

async function fromPipe(pieces: AsyncGenerator<Uint8Array>): Promise<Part> {
  const start: Uint8Array[] = [];
  for (let size = 0; size <= MAX_HELD; ) {
    const { done, value } = await pieces.next();
    if (done) return held(Buffer.concat(start));
    start.push(value);
    size += value.length;
  }
  return {
    size: undefined,
    async *open() {
      yield* start.splice(0);
      yield* pieces;
    },
  };
}

async function* exactly(
  size: number,
  pieces: AsyncIterable<Uint8Array>,
  file: string,
): AsyncGenerator<Uint8Array> {
  let left = size;
  for await (const piece of pieces) {
    left -= piece.length;
    if (left < 0) break;
    yield piece;
  }
  if (left !== 0) throw usageError(`${file} changed while it was being sent`);
}

function withoutLineEnds(piece: Uint8Array): Uint8Array {
  const text = Buffer.from(piece).toString('latin1');
  return Buffer.from(text.replace(/[\r\n]+/g, ''), 'latin1');
}
