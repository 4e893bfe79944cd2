/// <reference types="node" />
// Not `DecompressionStream`: Node 20's drops what follows a stream without a word, and Node 24's
// refuses a second gzip member (RFC 1952, section 2.2). Not `Duplex.toWeb` either, which reads
// ahead by thousands of pieces, when a few bytes of brotli can expand to gigabytes.
import type { Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import type { ContentDecoder } from './decode-through.js';
import { hasZlibHeader } from './zlib-header.js';

function toStreams(decoder: Transform & zlib.Zlib): ReturnType<ContentDecoder> {
  let given = 0;
  const pieces = decoder[Symbol.asyncIterator]();
  // The reader gets any error; this keeps one that comes first from being fatal.
  decoder.on('error', () => {});
  return {
    writable: new WritableStream({
      write: (piece) =>
        new Promise((resolve, reject) => {
          given += piece.length;
          // A decoder that fails or is destroyed never calls back.
          const onClose = (): void => reject(decoder.errored);
          decoder.once('close', onClose).write(piece, (error) => {
            decoder.off('close', onClose);
            if (!error && decoder.bytesWritten === given) resolve();
            else reject(error ?? new Error('Other bytes follow the compressed ones'));
          });
        }),
      close: () => void decoder.end(),
    }),
    readable: new ReadableStream(
      {
        async pull(controller) {
          const { done, value } = await pieces.next();
          if (done) controller.close();
          // zlib's pieces share one buffer, and what is handed out must be the receiver's alone.
          else controller.enqueue(new Uint8Array(value));
        },
        cancel: () => void decoder.destroy(),
      },
      { highWaterMark: 0 },
    ),
  };
}

const gzip: ContentDecoder = () => toStreams(zlib.createGunzip());

/** The content codings that Node's zlib undoes. */
export const zlibDecoders: Readonly<Record<string, ContentDecoder>> = {
  gzip,
  'x-gzip': gzip,
  deflate: (firstBytes) =>
    toStreams(hasZlibHeader(firstBytes) ? zlib.createInflate() : zlib.createInflateRaw()),
  br: () => toStreams(zlib.createBrotliDecompress()),
};
