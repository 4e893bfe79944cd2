// Sends and reads bodies as a plan says. Every body has its own bytes, so a stray one shows.
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { cycle, wait } from './pace.js';

/** @import { IncomingBody } from '@x/server' */
/** @import { Stage } from './stage.js' */
/** @import { BodyPlan, Direction, Exchange, Receipt } from './types.js' */

/** What a source or a handler throws on purpose. */
export class PlannedError extends Error {}

/** A slow reader hurries after this many pieces, to keep a script short. */
const SLOW_PIECES = 24;

/**
 * The bytes that the reader of a body should get.
 * @param {Exchange} exchange
 * @param {Direction} direction
 */
export function contentOf(exchange, direction) {
  const label = `${exchange.id} ${exchange.answer === 'echo' ? 'upload' : direction}`;
  const outputLength = exchange[direction].size;
  return new Uint8Array(createHash('shake128', { outputLength }).update(label).digest());
}

/**
 * A body to send, and the fields that describe it. Once begun, it must be ended or cancelled.
 * @param {Stage} stage
 * @param {Exchange} exchange
 * @param {Direction} direction
 * @param {{ stores: (string | undefined)[], stall?: () => Promise<unknown> }} options
 *   The stores that the source may see, and what it waits for after its first byte.
 */
export function sourceOf(stage, exchange, direction, { stores, stall }) {
  const { id, mishap, [direction]: plan } = exchange;
  const name = `the source of ${direction} ${id}`;
  const content = contentOf(exchange, direction);
  const bytes = plan.gzip ? new Uint8Array(gzipSync(content, { level: 1 })) : content;
  const fails = mishap.kind === 'source fails' && mishap.direction === direction;
  const sent = bytes.subarray(0, fails ? mishap.at : stall ? 1 : bytes.length);

  async function* pieces() {
    let finish = () => {};
    stage.track(name, new Promise((resolve) => (finish = () => resolve(undefined))));
    const [nextSize, nextPause] = [cycle(plan.sending.sizes), cycle(plan.sending.pauses)];
    try {
      for (let at = 0; at < sent.length; ) {
        stage.expectContext(name, ...stores);
        const piece = sent.subarray(at, at + nextSize());
        at += piece.length;
        yield piece;
        await wait(nextPause());
      }
      await stall?.();
      if (fails || stall) throw new PlannedError(name);
    } finally {
      finish();
    }
  }

  /** @type {Record<string, string>} */
  const headers = {};
  if (plan.declared) headers['Content-Length'] = `${bytes.length}`;
  if (plan.gzip) headers['Content-Encoding'] = 'gzip';
  if (plan.form === 'bytes') return { headers, body: bytes.length > 0 ? bytes : null };
  // A standard Response takes no async iterable.
  const isInResponse = direction === 'download' && stage.script.handler === 'fetch';
  return { headers, body: plan.form === 'stream' || isInResponse ? streamOf(pieces()) : pieces() };
}

/**
 * A web stream that takes nothing from the generator until it is read.
 * @param {AsyncGenerator<Uint8Array>} pieces
 * @returns {ReadableStream<Uint8Array>}
 */
function streamOf(pieces) {
  let isCancelled = false;
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await pieces.next();
        if (isCancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel() {
        isCancelled = true;
        pieces.return(undefined);
      },
    },
    { highWaterMark: 0 },
  );
}

/**
 * Reads a lean body or a Fetch message, and checks each byte. It never rejects.
 * @param {Stage} stage
 * @param {Exchange} exchange
 * @param {Direction} direction
 * @param {IncomingBody | Request | Response} source
 * @param {Receipt} receipt Kept up to date.
 */
export async function receive(stage, exchange, direction, source, receipt) {
  const plan = exchange[direction];
  const name = `${direction} ${exchange.id}`;
  const content = contentOf(exchange, direction);
  // The server skips a body that was not begun before the answer.
  const beginsAtOnce = direction === 'upload' && exchange.answer === 'early';
  const [firstPause, ...pauses] = plan.readingPauses;
  const nextPause = cycle(pauses);

  /** @param {Uint8Array} piece */
  function take(piece) {
    const expected = content.subarray(receipt.size, receipt.size + piece.length);
    if (Buffer.compare(piece, expected) !== 0) {
      stage.report('mix-up', `${name} has wrong bytes`);
    }
    receipt.size += piece.length;
    if (plan.transfers && !canTransfer(piece)) {
      stage.report('ownership', `a piece of ${name} cannot be transferred`);
    }
  }

  try {
    if (!beginsAtOnce) await wait(firstPause);
    if (plan.reading === 'whole') {
      take(
        'arrayBuffer' in source ? new Uint8Array(await source.arrayBuffer()) : await source.bytes(),
      );
    } else if (plan.reading !== 'never') {
      let count = 0;
      for await (const piece of 'arrayBuffer' in source ? (source.body ?? []) : source) {
        take(piece);
        if (plan.reading === 'cancel') break;
        if (count++ < SLOW_PIECES) await wait(nextPause());
      }
    }
    receipt.outcome = readsToEnd(plan) ? 'ended' : 'left';
  } catch (error) {
    Object.assign(receipt, { outcome: 'failed', error });
  }
}

/**
 * Whether the reader wants all of the body.
 * @param {BodyPlan} plan
 */
export function readsToEnd({ reading }) {
  return reading === 'whole' || reading === 'pieces';
}

/** @param {Uint8Array} piece */
function canTransfer({ buffer }) {
  try {
    structuredClone(buffer, { transfer: [/** @type {ArrayBuffer} */ (buffer)] });
  } catch {
    return false;
  }
  // Node 20 copies a buffer of its own pool, where later versions throw.
  return buffer.byteLength === 0;
}
