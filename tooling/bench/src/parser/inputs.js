// Many distinct inputs for each workload, so that nothing can be learnt by heart.
import { Buffer } from 'node:buffer';
import { readdirSync, readFileSync } from 'node:fs';

/**
 * @typedef {object} Workload
 * @property {string} name
 * @property {'request' | 'response'} kind
 * @property {boolean} isTunnelReply
 * @property {boolean} isLast Whether each input ends its connection.
 * @property {Buffer[][]} inputs The reads of each input.
 */

const CAPTURES = new URL('../../../../samples/captures/', import.meta.url);
const VARIANTS = 512;
const READ_SIZE = 64 * 1024;
/** Lines whose meaning a parser acts on stay as they are. */
const FIXED_LINE = /^(?:content-length|transfer-encoding|connection|proxy-connection|upgrade):/i;

let state = 1;

/**
 * A seeded whole number below `limit`.
 * @param {number} limit
 */
export function random(limit) {
  state = (Math.imul(state, 1103515245) + 12345) >>> 0;
  return (state >>> 8) % limit;
}

/** @param {number} count */
export function letters(count) {
  return Array.from({ length: count }, () => String.fromCharCode(97 + random(26))).join('');
}

/**
 * Adds up to three letters to each value, and to the target or the reason, of the first head.
 * @param {string} wire
 */
function vary(wire) {
  const headEnd = wire.indexOf('\r\n\r\n');
  const [first, ...fields] = wire.slice(0, headEnd).split('\r\n');
  const startLine = first.startsWith('HTTP/')
    ? first + letters(1 + random(3))
    : first.replace(/(?<=^CONNECT )|(?<!^CONNECT.*)(?= HTTP\/)/, letters(1 + random(3)));
  const lines = fields.map((line) => {
    if (FIXED_LINE.test(line)) return line;
    // Letters after a port would not be a host.
    return line.replace(/(?<=^host: )|(?<!^host: .*)$/i, letters(random(4)));
  });
  return [startLine, ...lines].join('\r\n') + wire.slice(headEnd);
}

/**
 * An array with memory of its own, as a socket gives.
 * @param {string} wire
 */
export function toBuffer(wire) {
  return Buffer.alloc(wire.length, wire, 'latin1');
}

/**
 * @param {string} name
 * @param {string} wire
 * @returns {Workload}
 */
function workload(name, wire) {
  const isTunnelReply = name.startsWith('connect') && wire.includes(' 200 ');
  const lastHead = wire.slice(Math.max(0, wire.lastIndexOf('HTTP/1.1 ')));
  return {
    name,
    kind: wire.startsWith('HTTP/') ? 'response' : 'request',
    isTunnelReply,
    // After such a message the connection is over, so each side must start a parser afresh.
    isLast: isTunnelReply || /^HTTP\/1\.0|\r\nConnection: close/i.test(lastHead),
    inputs: Array.from({ length: VARIANTS }, () => [toBuffer(vary(wire))]),
  };
}

/** @param {string} name */
export const readCapture = (name) => readFileSync(new URL(`${name}.http`, CAPTURES), 'latin1');

export function captureWorkloads() {
  const names = readdirSync(CAPTURES).map((file) => file.replace('.http', ''));
  return names.sort().map((name) => workload(name, readCapture(name)));
}

export function pageWorkload() {
  return workload('request-chromium-page', readCapture('request-chromium-page'));
}

export function cookieWorkload() {
  const cookie = Array.from({ length: 32 }, () => `${letters(8)}=${letters(117)}`).join('; ');
  return workload(
    '4 KB cookie',
    readCapture('request-chromium-page').replace(/session=.*/, cookie),
  );
}

/**
 * A 256 KiB upload, in reads of 64 KiB.
 * @param {string} name
 * @param {number} chunkSize
 * @returns {Workload}
 */
export function chunkedWorkload(name, chunkSize) {
  const inputs = Array.from({ length: 16 }, () => {
    const chunk = `${chunkSize.toString(16)}\r\n${letters(chunkSize)}\r\n`;
    const head = `POST /${letters(1 + random(30))} HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked`;
    const wire = `${head}\r\n\r\n${chunk.repeat((4 * READ_SIZE) / chunkSize)}0\r\n\r\n`;
    return Array.from({ length: Math.ceil(wire.length / READ_SIZE) }, (_, index) =>
      toBuffer(wire.slice(index * READ_SIZE, (index + 1) * READ_SIZE)),
    );
  });
  return { name, kind: 'request', isTunnelReply: false, isLast: false, inputs };
}
