// The sources that whole messages are read from, behind one interface.

/** Bytes, a string taken as UTF-8, or pieces of them: a socket, a web stream or any iterable. */
export type ByteSource =
  | Uint8Array
  | string
  | ReadableStream<Uint8Array>
  | AsyncIterable<Uint8Array | string>
  | Iterable<Uint8Array | string>;

type Piece = IteratorResult<Uint8Array | string | undefined>;

/** Gives the pieces of a source. */
export interface PieceReader {
  next(): Piece | Promise<Piece>;
  /** Closes the source, as leaving a `for await` does. */
  close(): unknown;
  /** Leaves the source open for another reader. */
  release(): unknown;
  /** Puts bytes back in a Node socket, which is never closed: its answers may still be unwritten. */
  readonly unshift?: ((bytes: Uint8Array) => void) | undefined;
}

interface NodeStream {
  readonly readableEncoding: string | null;
  readonly readableEnded: boolean;
  readonly write?: unknown;
  iterator(options: { destroyOnReturn: boolean }): AsyncIterator<Uint8Array>;
  read(): Uint8Array | null;
  unshift(bytes: Uint8Array): void;
  destroy(): void;
}

/** Starts to read a source. Throws `TypeError` for anything else. */
export function openSource(source: ByteSource): PieceReader {
  if (typeof source === 'string' || ArrayBuffer.isView(source))
    return fromIterator([source].values());
  if (typeof source === 'object' && source !== null) {
    if ('getReader' in source) return fromWebStream(source.getReader());
    if ('readableEncoding' in source && 'iterator' in source)
      return fromNodeStream(source as unknown as NodeStream);
    if (Symbol.asyncIterator in source) return fromIterator(source[Symbol.asyncIterator]());
    if (Symbol.iterator in source) return fromIterator(source[Symbol.iterator]());
  }
  throw new TypeError('The source must be a Uint8Array, a string, a stream or an iterable');
}

function fromIterator(
  pieces: Iterator<Uint8Array | string> | AsyncIterator<Uint8Array | string>,
): PieceReader {
  return { next: () => pieces.next(), close: () => pieces.return?.(), release() {} };
}

function fromWebStream(reader: ReadableStreamDefaultReader<Uint8Array>): PieceReader {
  const release = (): void => reader.releaseLock();
  // If the stream has failed, `cancel` repeats an error that either was thrown or no longer matters.
  return {
    next: () => reader.read(),
    close: () => reader.cancel().then(release, release),
    release,
  };
}

function fromNodeStream(stream: NodeStream): PieceReader {
  if (stream.readableEncoding)
    throw new TypeError('The stream gives text; do not set its encoding');
  const pieces = stream.iterator({ destroyOnReturn: false });
  let failure: { error: unknown } | undefined;
  return {
    async next() {
      try {
        if (failure === undefined) return await pieces.next();
      } catch (error) {
        failure = { error };
      }
      // Node's iterator throws at once, though bytes that came before the error may still wait.
      const value = stream.read();
      if (value === null) throw failure.error;
      return { value };
    },
    close: () => stream.destroy(),
    release: () => pieces.return?.(),
    unshift:
      stream.write === undefined
        ? undefined
        : (bytes) => {
            if (bytes.length > 0 && !stream.readableEnded) stream.unshift(bytes);
          },
  };
}
