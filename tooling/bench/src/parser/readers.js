// One reader for each parser. Each hands every value that it is asked for to `take`.
import assert from 'node:assert/strict';
import { Buffer } from 'node:buffer';
import { createRequire } from 'node:module';
import { RequestParser, ResponseParser } from '@x/message';

/** @import { RequestHead, ResponseHead } from '@x/message' */
/** @import { Workload } from './inputs.js' */

const require = createRequire(import.meta.url);

let checksum = 0;
/** @type {(string | Buffer)[] | undefined} */
let record;

/**
 * Touches a string, so that it must exist.
 * @param {string} text
 */
export function take(text) {
  checksum = (checksum + text.length + (text === '' ? 0 : text.charCodeAt(text.length - 1))) | 0;
  record?.push(text);
}

/**
 * Touches the first bytes of an array, which stand for a string.
 * @param {Uint8Array} bytes
 * @param {number} length
 */
export function takeBytes(bytes, length) {
  checksum = (checksum + length + bytes[length - 1]) | 0;
  record?.push(Buffer.from(bytes.subarray(0, length)).toString('latin1'));
}

/** Whether the values are being compared, and not timed. */
export const isRecording = () => record !== undefined;

/**
 * @param {Uint8Array} data
 * @param {number} start
 * @param {number} length
 */
function takeData(data, start, length) {
  checksum = (checksum + length + data[start]) | 0;
  record?.push(Buffer.from(data.subarray(start, start + length)));
}

/**
 * Throws unless the passes read the same strings and the same body bytes, and read something.
 * @param {readonly (() => void)[]} passes
 */
export function assertSameValues(passes) {
  const records = passes.map((pass) => {
    record = [];
    pass();
    const texts = record.filter((value) => typeof value === 'string');
    const body = Buffer.concat(record.filter((value) => typeof value !== 'string'));
    record = undefined;
    return { texts, body };
  });
  assert.ok(records[0].texts.length > 0);
  for (const other of records.slice(1)) assert.deepEqual(other, records[0]);
}

/**
 * @param {string} value
 * @param {string} name
 */
export function takeField(value, name) {
  take(name);
  take(value);
}

/** @param {RequestHead | ResponseHead} head */
function takeEverything(head) {
  if ('statusCode' in head) {
    take(head.reasonPhrase);
  } else {
    take(head.method);
    take(head.rawTarget);
  }
  head.headers.forEach(takeField);
}

/** @param {Pick<RequestHead, 'method' | 'rawTarget' | 'headers'>} head */
export function takeThree({ method, rawTarget, headers }) {
  take(method);
  take(rawTarget);
  take(headers.get('host') ?? '');
  take(headers.get('user-agent') ?? '');
  take(headers.get('cookie') ?? '');
}

/**
 * A pass of h1kit over a workload's inputs.
 * @param {Workload} workload
 */
export function h1kit({ kind, inputs, isLast, isTunnelReply }, readsThree = false) {
  const options = isTunnelReply ? { requestMethod: 'CONNECT' } : undefined;
  const create = () => (kind === 'request' ? new RequestParser() : new ResponseParser(options));
  let parser = create();
  return () => {
    for (const pieces of inputs) {
      if (isLast) parser = create();
      for (const piece of pieces) {
        parser.feed(piece);
        for (let event = parser.next(); event !== undefined; event = parser.next()) {
          if (event.type === 'data') takeData(event.data, 0, event.data.length);
          else if (event.type !== 'head') continue;
          else if (readsThree) takeThree(/** @type {RequestHead} */ (event.head));
          else takeEverything(event.head);
        }
      }
    }
  };
}

/**
 * @param {readonly string[]} fields
 * @param {string} name
 */
function findField(fields, name) {
  for (let at = 0; at < fields.length; at += 2) {
    if (fields[at].length === name.length && fields[at].toLowerCase() === name)
      return fields[at + 1];
  }
  return '';
}

/**
 * A pass of the runtime's own llhttp binding, which is what `node:http` uses.
 * @param {Workload} workload
 * @param {'everything' | 'three' | 'cookie'} [reads]
 */
export function llhttp({ kind, inputs, isLast, isTunnelReply }, reads = 'everything') {
  /** @type {typeof import('node:_http_common')} */
  const { HTTPParser, methods } = require('node:_http_common');
  const type = kind === 'request' ? HTTPParser.REQUEST : HTTPParser.RESPONSE;
  const parser = new HTTPParser();
  const resource = {};
  parser.initialize(type, resource);
  parser[HTTPParser.kOnBody] = (data) => takeData(data, 0, data.length);
  parser[HTTPParser.kOnHeadersComplete] = (
    _major,
    _minor,
    fields,
    method,
    url,
    _status,
    reason,
  ) => {
    if (reads === 'cookie') {
      take(findField(fields, 'cookie'));
      return 0;
    }
    if (kind === 'response') {
      take(reason);
    } else {
      take(methods[method]);
      take(url);
    }
    if (reads === 'three') {
      take(findField(fields, 'host'));
      take(findField(fields, 'user-agent'));
      take(findField(fields, 'cookie'));
    } else {
      for (const text of fields) take(text);
    }
    return isTunnelReply ? 2 : 0;
  };
  return () => {
    for (const pieces of inputs) {
      if (isLast) parser.initialize(type, resource);
      for (const piece of pieces) {
        // It pauses after a request that may switch protocols.
        let done = parser.execute(piece);
        while (typeof done === 'number' && done < piece.length) {
          const more = parser.execute(piece.subarray(done));
          done = typeof more === 'number' ? done + more : more;
        }
        if (done !== piece.length) throw new Error(`llhttp failed: ${done}`);
      }
    }
  };
}

/**
 * A pass of http-parser-js over requests that have no body.
 * @param {Workload} workload
 */
export function httpParserJs({ inputs }) {
  /** @type {typeof import('http-parser-js')} */
  const { HTTPParser } = require('http-parser-js');
  const parser = new HTTPParser(HTTPParser.REQUEST);
  parser[HTTPParser.kOnHeadersComplete] = ({ method, url, headers }) => {
    take(HTTPParser.methods[method]);
    take(url);
    for (const text of headers) take(text);
  };
  return () => {
    for (const [piece] of inputs) parser.execute(piece);
  };
}
