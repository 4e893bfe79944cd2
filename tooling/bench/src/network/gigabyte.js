import { setTimeout as sleep } from 'node:timers/promises';

export const GIGABYTE = 2 ** 30;
const PIECE_SIZE = 64 * 1024;
const PAUSE_EVERY = 8 * 1024 * 1024;

/** New arrays, as fast as they are taken: without backpressure they would pile up. */
export async function* gigabyte() {
  for (let size = 0; size < GIGABYTE; size += PIECE_SIZE)
    yield Buffer.allocUnsafe(PIECE_SIZE).fill(1);
}

export const DOWNLOAD_SIZE = GIGABYTE / 2;

/** One array again and again, so that only the sending is timed. */
export async function* download() {
  const piece = Buffer.alloc(PIECE_SIZE, 1);
  for (let size = 0; size < DOWNLOAD_SIZE; size += PIECE_SIZE) yield piece;
}

/**
 * Counts a body's bytes, stalling for two seconds at first and then for 20 ms in each 8 MiB.
 * @param {AsyncIterable<Uint8Array>} body
 */
export async function readSlowly(body) {
  let size = 0;
  let pauseAt = 0;
  for await (const piece of body) {
    if (size >= pauseAt) {
      await sleep(size === 0 ? 2000 : 20);
      pauseAt += PAUSE_EVERY;
    }
    size += piece.length;
  }
  return size;
}
