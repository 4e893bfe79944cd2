// The network between the client and the server. It reads each message and writes it again, split,
// framed and cut as the script says. So it knows how much of each body it has delivered.
import { encodeChunk, encodeLastChunk, HttpError, RequestParser, ResponseParser } from '@x/message';
import { bytesOf } from '../../testing/src/bytes.js';
import { cycle, wait } from './pace.js';

/** @import { ParserEvent, RequestHead, ResponseHead } from '@x/message' */
/** @import { Stage } from './stage.js' */
/** @import { Direction, End, Log, Passage, Rhythm } from './types.js' */

/** @typedef {Partial<Record<Direction, Message>>} Latest The last message of a connection each way. */

/** So few bytes reach the peer's kernel at once. More may wait in ours, where a reset drops them. */
const SURELY_DELIVERED = 16 * 1024;

/** @type {Rhythm} */
const AT_ONCE = { sizes: [Infinity], pauses: ['none'] };

/**
 * Joins a client's connection to a server's, until both have closed.
 * @param {Stage} stage
 * @param {End} client
 * @param {End} server
 */
export function relay(stage, client, server) {
  /** @type {Latest} */
  const latest = {};
  stage.track('the connection from the client', pump(stage, latest, 'upload', client, server));
  stage.track('the connection from the server', pump(stage, latest, 'download', server, client));
}

/**
 * @param {Stage} stage
 * @param {Latest} latest
 * @param {Direction} direction
 * @param {End} from
 * @param {End} to
 */
async function pump(stage, latest, direction, from, to) {
  const parser = direction === 'upload' ? new RequestParser() : new ResponseParser();
  /** @type {Message | undefined} */
  let message;
  try {
    for await (const piece of from.pieces) {
      parser.feed(piece);
      for (let event = parser.next(); event; event = parser.next()) {
        if (message?.closedConnection) continue;
        if (event.type === 'head') {
          // A request that crosses the close is lost, with all that follows it.
          const isTooLate = latest.download?.closedConnection;
          const log = stage.logs.get(event.head.headers.get('x-exchange'));
          message = isTooLate ? undefined : new Message(to, direction, log);
          latest[direction] = message;
        }
        await message?.add(event);
      }
      await message?.flush();
    }
    if (message?.runsToClose && !message.closedConnection) message.reset();
    else to.halfClose();
  } catch (error) {
    if (error instanceof HttpError)
      stage.report('mix-up', `bad bytes in the ${direction}: ${error}`);
    if (message) message.reset();
    else to.reset();
  }
}

/** One message on its way out. Interim responses and the server's own answers have no log. */
class Message {
  /** Whether the body is framed by the end of the connection. */
  runsToClose = false;
  /** Whether this was the last message that the connection will carry. */
  closedConnection = false;
  #to;
  #log;
  #direction;
  #cut;
  #nextSize;
  #nextPause;
  /** @type {number | undefined} */
  #chunkSize;
  /** @type {Uint8Array[]} */
  #unwritten = [];
  /** @type {Passage} */
  #passage = { hasHead: false, size: 0, isWhole: false, mayBeLost: false };

  /**
   * @param {End} to
   * @param {Direction} direction
   * @param {Log | undefined} log
   */
  constructor(to, direction, log) {
    this.#to = to;
    this.#direction = direction;
    this.#log = log;
    const mishap = log?.exchange.mishap;
    this.#cut = mishap?.kind === 'cut' && mishap.direction === direction ? mishap : undefined;
    const { sizes, pauses } = log?.exchange[direction].relaying ?? AT_ONCE;
    this.#nextSize = cycle(sizes);
    this.#nextPause = cycle(pauses);
    log?.passages[direction].push(this.#passage);
  }

  /** @param {ParserEvent<RequestHead | ResponseHead>} event */
  async add(event) {
    if (event.type === 'head') this.#addHead(event.head);
    else if (event.type === 'data') this.#addData(event.data);
    else if (this.#chunkSize) this.#unwritten.push(encodeLastChunk());

    const at = this.#cut?.at;
    const isEnd = event.type === 'end';
    const isCut = at === 'head' || at === this.#passage.size || (at === 'end' && isEnd);
    if (!isCut && !isEnd) return;
    this.closedConnection = isCut || this.runsToClose;
    await this.flush();
    // A reset in place of the close that ends a body leaves that body unfinished.
    this.#passage.isWhole = isEnd && !(isCut && this.runsToClose);
    if (!this.closedConnection) return;
    await wait(this.#cut?.after ?? 'none');
    if (isCut && this.#cut?.how === 'reset') this.reset();
    else this.#to.halfClose();
  }

  /** Writes what has been added. */
  async flush() {
    const bytes = Buffer.concat(this.#unwritten.splice(0));
    for (let at = 0; at < bytes.length; ) {
      const piece = bytes.subarray(at, at + this.#nextSize());
      at += piece.length;
      if (piece.length > 0) await this.#to.write(piece);
      if (at < bytes.length) await wait(this.#nextPause());
    }
  }

  /** Resets the connection. A peer that is still writing may learn of that before it has read. */
  reset() {
    const isPeerQuiet = this.#direction === 'upload' || this.#log?.passages.upload.at(-1)?.isWhole;
    this.#passage.mayBeLost =
      !isPeerQuiet || this.#unwritten.length > 0 || this.#passage.size > SURELY_DELIVERED;
    this.#to.reset();
  }

  /** @param {RequestHead | ResponseHead} head */
  #addHead(head) {
    const plan = this.#log?.exchange[this.#direction];
    const { kind } = head.bodyLength;
    const framing = kind === 'none' || !plan || plan.framing === 'same' ? kind : plan.framing;
    this.runsToClose = framing === 'close';
    if (framing === 'chunked') this.#chunkSize = plan?.chunkSize ?? Infinity;

    const lines = [
      'method' in head
        ? `${head.method} ${head.rawTarget} HTTP/1.1`
        : `HTTP/1.1 ${head.statusCode} A`,
    ];
    for (const [name, value] of head.headers) {
      const isFraming = /^(?:content-length|transfer-encoding)$/i.test(name);
      if (!isFraming || framing === kind) lines.push(`${name}: ${value}`);
    }
    if (framing === 'chunked' && kind !== 'chunked') lines.push('Transfer-Encoding: chunked');
    const bytes = bytesOf(`${lines.join('\r\n')}\r\n\r\n`);
    this.#passage.hasHead = this.#cut?.at !== 'head';
    this.#unwritten.push(this.#passage.hasHead ? bytes : bytes.subarray(0, -3));
  }

  /** @param {Uint8Array} data */
  #addData(data) {
    const limit = typeof this.#cut?.at === 'number' ? this.#cut.at : Infinity;
    const allowed = data.subarray(0, limit - this.#passage.size);
    const step = this.#chunkSize ?? Infinity;
    for (let at = 0; at < allowed.length; at += step) {
      const part = allowed.subarray(at, at + step);
      this.#unwritten.push(this.#chunkSize ? encodeChunk(part) : part);
    }
    this.#passage.size += allowed.length;
  }
}
