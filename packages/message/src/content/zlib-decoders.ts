/// <reference types="node" />
// Not `DecompressionStream`: Node 20's drops what follows a stream without a word, and Node 24's
// refuses a second gzip member (RFC 1952, section 2.2). Not `Duplex.toWeb` either, which reads
// ahead by thousands of pieces, when a few bytes of brotli can expand to gigabytes.
import type { Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import { concatBytes } from '@x/headers/bytes';
import type { ContentDecoder } from './decode-through.js';
import { BYTES_FOLLOW, CUT_OFF, hasGzipHeader, hasZlibHeader } from './signatures.js';

type Output = AsyncGenerator<Uint8Array, void>;

/** RFC 1952, section 2.3: the fixed parts of a gzip member, and the flags of its optional ones. */
const HEADER_SIZE = 10;
const FOOTER_SIZE = 8;
const DEFLATE = 8;
const HAS_CRC = 2;
const HAS_EXTRA = 4;
const HAS_NAME = 8;
const HAS_COMMENT = 16;
const RESERVED = 0xe0;

/** The compressed bytes. */
class Input {
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  #unread: Uint8Array | undefined;

  constructor(stream: ReadableStream<Uint8Array>) {
    this.#reader = stream.getReader();
  }

  async next(): Promise<Uint8Array | undefined> {
    const unread = this.#unread;
    this.#unread = undefined;
    return unread ?? (await this.#reader.read()).value;
  }

  putBack(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#unread = bytes;
  }

  /** At least `size` bytes, unless the input ends first. They stay unread. */
  async peek(size: number): Promise<Uint8Array> {
    const pieces: Uint8Array[] = [];
    for (let length = 0; length < size; ) {
      const piece = await this.next();
      if (piece === undefined) break;
      pieces.push(piece);
      length += piece.length;
    }
    const bytes = pieces.length === 1 ? pieces[0] : concatBytes(pieces);
    this.putBack(bytes);
    return bytes;
  }

  async take(size: number): Promise<DataView> {
    const bytes = await this.peek(size);
    if (bytes.length < size) throw failure('The input ends too soon', CUT_OFF);
    this.#unread = undefined;
    this.putBack(bytes.subarray(size));
    return new DataView(bytes.buffer, bytes.byteOffset, size);
  }

  async skipString(): Promise<void> {
    for (let end = -1; end < 0; ) {
      const bytes = await this.peek(1);
      end = bytes.indexOf(0);
      await this.take(end + 1 || bytes.length || 1);
    }
  }
}

function failure(message: string, code?: string): Error {
  return Object.assign(new Error(message), { code });
}

/**
 * Runs one compressed stream, and leaves what follows it unread. An engine that fails drops what
 * it holds, so it is emptied before it is given more.
 */
async function* decompress(engine: Transform & zlib.Zlib, input: Input): Output {
  let isBusy = false;
  let wake = (): void => {};
  const rest = (): void => {
    isBusy = false;
    wake();
  };
  engine
    .on('readable', () => wake())
    .on('error', rest)
    .on('end', rest);
  for (let given = 0; ; ) {
    const piece = await input.next();
    isBusy = true;
    if (piece === undefined) engine.end();
    else engine.write(piece, rest);
    for (let output = engine.read(); output !== null || isBusy; output = engine.read()) {
      if (output !== null) yield output;
      else {
        await new Promise<void>((resolve) => {
          wake = resolve;
        });
      }
    }
    if (engine.errored) throw engine.errored;
    if (piece === undefined) return;
    given += piece.length;
    const unused = given - engine.bytesWritten;
    if (unused > 0) return input.putBack(piece.subarray(-unused));
  }
}

// Not `Gunzip`: when other bytes follow a member, it fails and drops the last of that member.
async function* gunzip(input: Input, run: Run): Output {
  const first = await input.peek(2);
  if (!hasGzipHeader(first)) throw failure('There is no gzip header');
  do {
    const header = await input.take(HEADER_SIZE);
    const flags = header.getUint8(3);
    if (header.getUint8(2) !== DEFLATE || flags & RESERVED) throw failure('Bad gzip header');
    if (flags & HAS_EXTRA) await input.take((await input.take(2)).getUint16(0, true));
    if (flags & HAS_NAME) await input.skipString();
    if (flags & HAS_COMMENT) await input.skipString();
    if (flags & HAS_CRC) await input.take(2);
    let crc = 0;
    let size = 0;
    for await (const piece of run(zlib.createInflateRaw())) {
      crc = zlib.crc32(piece, crc);
      size = (size + piece.length) >>> 0;
      yield piece;
    }
    const footer = await input.take(FOOTER_SIZE);
    if (footer.getUint32(0, true) !== crc || footer.getUint32(4, true) !== size) {
      throw failure('The gzip checksum or size is wrong');
    }
  } while (hasGzipHeader(await input.peek(2)));
}

type Run = (engine: Transform & zlib.Zlib) => Output;

function toStreams(decode: (input: Input, run: Run) => Output): ReturnType<ContentDecoder> {
  const { readable, writable } = new TransformStream<Uint8Array<ArrayBuffer>, Uint8Array>();
  const input = new Input(readable);
  let engine: Transform | undefined;
  const output = decode(input, (next) => {
    engine?.destroy();
    engine = next;
    return decompress(next, input);
  });
  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    const { done, value } = await output.next();
    if (!done) return controller.enqueue(value);
    engine?.destroy();
    if (await input.next()) throw failure('Other bytes follow the compressed ones', BYTES_FOLLOW);
    controller.close();
  }
  const cancel = (): void => void engine?.destroy();
  // With no queue, an error cannot overtake the output before it.
  return { writable, readable: new ReadableStream({ pull, cancel }, { highWaterMark: 0 }) };
}

const gzip: ContentDecoder = () => toStreams(gunzip);

/** The content codings that Node's zlib undoes: gzip, deflate and brotli. */
export const zlibDecoders: Readonly<Record<string, ContentDecoder>> = {
  gzip,
  'x-gzip': gzip,
  deflate: (firstBytes) =>
    toStreams((_, run) =>
      run(hasZlibHeader(firstBytes) ? zlib.createInflate() : zlib.createInflateRaw()),
    ),
  br: () => toStreams((_, run) => run(zlib.createBrotliDecompress())),
};
