// Brotli, which not every browser has a `DecompressionStream` for.

import { encodeLatin1 } from '@x/headers/bytes';
import type { ContentDecoder } from '@x/message/coding';
import { BrotliDecStream, BrotliStreamResultCode, initSync } from 'brotli-dec-wasm/web';

/** The decoder's WebAssembly in Base64. The build puts it here, as the page may load nothing. */
declare const BROTLI_WASM: string;

const PIECE_SIZE = 256 * 1024;

/** Undoes `br` a piece at a time as it is read, so that a cap on the size holds. */
export const brotli: ContentDecoder = () => {
  // It compiles once, and does nothing after that.
  initSync({ module: encodeLatin1(atob(BROTLI_WASM)) });
  const { readable: input, writable } = new TransformStream<Uint8Array, Uint8Array>();
  const reader = input.getReader();
  const decoder = new BrotliDecStream();
  let rest: Uint8Array = new Uint8Array(0);
  let state = BrotliStreamResultCode.NeedsMoreInput;
  const readable = new ReadableStream<Uint8Array>({
    async pull(controller) {
      for (;;) {
        if (state !== BrotliStreamResultCode.NeedsMoreOutput && rest.length === 0) {
          const { value } = await reader.read();
          if (value === undefined && state === BrotliStreamResultCode.ResultSuccess)
            return controller.close();
          if (value === undefined) throw new Error('The body is cut off');
          rest = value;
        }
        if (state === BrotliStreamResultCode.ResultSuccess) throw new Error('Other bytes follow');
        const result = decoder.decompress(rest, PIECE_SIZE);
        const { buf: piece, code, input_offset: used } = result;
        result.free();
        rest = rest.subarray(used);
        state = code;
        if (piece.length > 0) return controller.enqueue(piece);
      }
    },
    cancel: (reason) => reader.cancel(reason),
  });
  return { readable, writable };
};
