// Writes large captures and archives. Each exchange is a browser's request and a page or a file.
import { closeSync, openSync, writeSync } from 'node:fs';

const SEGMENT_SIZE = 1448;
const CLIENTS = 64;
const EXCHANGES_ON_A_CONNECTION = 10;
const [FIN, SYN, ACK] = [0x01, 0x02, 0x10];

/** @typedef {{ request: Buffer, response: Buffer }} Exchange */

/**
 * @param {number} bodySize
 * @returns {Exchange}
 */
function exchangeOf(bodySize) {
  const request = [
    `GET /assets/${bodySize}?from=list HTTP/1.1`,
    'Host: shop.example',
    'Connection: keep-alive',
    'User-Agent: Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko)',
    'Accept: text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
    'Accept-Encoding: gzip, deflate',
    'Accept-Language: en-US,en;q=0.9',
    'Referer: http://shop.example/list',
  ];
  const response = [
    'HTTP/1.1 200 OK',
    'Server: nginx',
    'Date: Mon, 06 May 2024 07:08:09 GMT',
    'Content-Type: application/octet-stream',
    `Content-Length: ${bodySize}`,
    'Cache-Control: max-age=60',
  ];
  const headOf = (/** @type {string[]} */ lines) => Buffer.from(`${lines.join('\r\n')}\r\n\r\n`);
  const body = Buffer.alloc(bodySize, 'Some of the body.\n');
  return { request: headOf(request), response: Buffer.concat([headOf(response), body]) };
}

/** The sizes of the bodies, which are taken in turn. */
export const MIXES = { web: [300, 2000, 6000, 15_000, 80_000], small: [200] };

/**
 * Writes rounds until the file has this size, and gives the count of messages in it.
 * @param {string} path
 * @param {number} size
 * @param {Iterable<{ parts: Buffer[], messages: number }>} rounds
 */
function write(path, size, rounds) {
  const file = openSync(path, 'w');
  let [written, count] = [0, 0];
  try {
    for (const { parts, messages } of rounds) {
      written += writeSync(file, Buffer.concat(parts));
      count += messages;
      if (written >= size) break;
    }
  } finally {
    closeSync(file);
  }
  return count;
}

/**
 * The frames of one connection, with a bare acknowledgment for every second segment of a response.
 * @param {number} id
 * @param {readonly Exchange[]} exchanges
 * @returns {Generator<Buffer[]>}
 */
function* framesOf(id, exchanges) {
  const ends = [
    {
      address: 0x0a000000 + (id >> 14),
      port: 20_000 + (id & 0x3fff),
      next: Math.imul(id, 0x9e3779b1),
    },
    { address: 0xc0000201, port: 80, next: Math.imul(id, 0x85ebca6b) },
  ];
  /** @type {(side: number, flags: number, data?: Buffer) => Buffer[]} */
  const frame = (side, flags, data = Buffer.alloc(0)) => {
    const [from, to] = [ends[side], ends[1 - side]];
    const headers = Buffer.allocUnsafe(70).fill(0);
    headers.writeUInt32LE(54 + data.length, 8);
    headers.writeUInt32LE(54 + data.length, 12);
    headers.write('08004500', 28, 'hex');
    headers.writeUInt16BE(40 + data.length, 32);
    headers.write('4006', 38, 'hex');
    headers.writeUInt32BE(from.address, 42);
    headers.writeUInt32BE(to.address, 46);
    headers.writeUInt16BE(from.port, 50);
    headers.writeUInt16BE(to.port, 52);
    headers.writeInt32BE(from.next | 0, 54);
    headers.writeInt32BE(flags & ACK ? to.next | 0 : 0, 58);
    headers.set([0x50, flags, 0xff, 0xff], 62);
    from.next += data.length + (flags & (SYN | FIN) ? 1 : 0);
    return [headers, data];
  };
  yield* [frame(0, SYN), frame(1, SYN | ACK), frame(0, ACK)];
  for (let count = 0; count < EXCHANGES_ON_A_CONNECTION; count++) {
    const { request, response } = exchanges[(id + count) % exchanges.length];
    yield frame(0, ACK, request);
    for (let at = 0; at < response.length; at += SEGMENT_SIZE) {
      yield frame(1, ACK, response.subarray(at, at + SEGMENT_SIZE));
      if ((at / SEGMENT_SIZE) % 2 === 1) yield frame(0, ACK);
    }
  }
  yield* [frame(0, FIN | ACK), frame(1, FIN | ACK), frame(0, ACK)];
}

/**
 * A pcap of 64 connections at a time, whose packets take turns. Gives the count of messages.
 * @param {string} path
 * @param {number} size
 * @param {readonly number[]} mix
 */
export function writePcap(path, size, mix) {
  const exchanges = mix.map(exchangeOf);
  function* rounds() {
    yield {
      parts: [Buffer.from('d4c3b2a10200040000000000000000000000040001000000', 'hex')],
      messages: 0,
    };
    for (let id = 0, microseconds = 0; ; ) {
      const clients = new Set(Array.from({ length: CLIENTS }, () => framesOf(id++, exchanges)));
      /** @type {Buffer[]} */
      const parts = [];
      while (clients.size > 0) {
        for (const client of clients) {
          const { value } = client.next();
          if (value === undefined) {
            clients.delete(client);
            continue;
          }
          microseconds += 50;
          value[0].writeUInt32LE(1_700_000_000 + Math.floor(microseconds / 1e6), 0);
          value[0].writeUInt32LE(microseconds % 1e6, 4);
          parts.push(...value);
        }
      }
      yield { parts, messages: 2 * CLIENTS * EXCHANGES_ON_A_CONNECTION };
    }
  }
  return write(path, size, rounds());
}

/**
 * A WARC as wget writes one. Gives the count of messages.
 * @param {string} path
 * @param {number} size
 * @param {readonly number[]} mix
 */
export function writeWarc(path, size, mix) {
  const exchanges = mix.map(exchangeOf);
  /** @type {(type: string, block: Buffer, ids: string) => Buffer[]} */
  const record = (type, block, ids) => {
    const fields = `WARC-Type: ${type}\r\nWARC-Target-URI: <http://shop.example/assets>\r\nWARC-Date: 2024-05-06T07:08:09Z\r\n${ids}`;
    const head = `WARC/1.0\r\n${fields}\r\nContent-Type: application/http;msgtype=${type}\r\nContent-Length: ${block.length}\r\n\r\n`;
    return [Buffer.from(head), block, Buffer.from('\r\n\r\n')];
  };
  function* rounds() {
    for (let id = 0; ; ) {
      const parts = exchanges.flatMap(({ request, response }) => [
        ...record('request', request, `WARC-Record-ID: <urn:n:${++id}>`),
        ...record(
          'response',
          response,
          `WARC-Concurrent-To: <urn:n:${id}>\r\nWARC-Record-ID: <urn:n:${++id}>`,
        ),
      ]);
      yield { parts, messages: 2 * exchanges.length };
    }
  }
  return write(path, size, rounds());
}
