import { describe, expect, test } from 'vitest';
import { expectRefusal, outcome, stream } from './wire.js';

const GET = 'GET / HTTP/1.1\r\n';
const OK = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${OK}Transfer-Encoding: chunked\r\n\r\n`;
const A1 = { headers: [['A', '1']] };

/** A tolerance, a wire with `§` where it is needed, the error without it, and the result with it. */
// biome-ignore format: a row a line
const ROWS = [
  ['utf8Target', 'GET /§\xe2\x82\xac HTTP/1.1\r\n\r\n', 'RequestTargetUriInvalid', { rawTarget: '/€' }],
  ['missingReason', 'HTTP/1.1 200§\r\n\r\n', 'StatusLineNoStatusCodeDelimiter', { reasonPhrase: '' }],
  ['latin1Reason', 'HTTP/1.1 200 §\x80\xe9\r\n\r\n', 'StatusLineNotValidText', { reasonPhrase: '\x80\xe9' }],
  ['obsFold', `${GET}A: 1 \r\n§ \t2\r\n \r\n\t3\r\n\r\n`, 'ObsoleteLineFolding', { headers: [['A', '1 2 3']] }],
  ['obsFold', `${OK}A:\r\n§ 1\r\n\r\n`, 'ObsoleteLineFolding', A1],
  ['bareLf', 'GET / HTTP/1.1§\nA: 1\n\n', 'BareLineFeed', A1],
  ['bareLf', `§\n${GET}\r\n`, 'BareLineFeed', { method: 'GET' }],
  ['bareLf', `${OK}A: 1\r\n§\nbody`, 'BareLineFeed', { ...A1, body: 'body' }],
  ['extraSpaces', '§  GET / HTTP/1.1\r\n\r\n', 'RequestLineNoMethodOrExtraWhitespace', { method: 'GET' }],
  ['extraSpaces', 'GET §  / HTTP/1.1\r\n\r\n', 'RequestLineNoTargetOrExtraWhitespace', { rawTarget: '/' }],
  ['extraSpaces', 'GET / § HTTP/1.0\r\n\r\n', 'RequestLineProtocol', { version: '1.0' }],
  ['extraSpaces', 'GET / HTTP/1.1§ \r\n\r\n', 'RequestLineProtocol', { version: '1.1' }],
  ['extraSpaces', 'HTTP/1.1 § 200  OK\r\n\r\n', 'InvalidStatusCode', { statusCode: 200, reasonPhrase: 'OK' }],
  ['extraSpaces', `§ ${OK}\r\n`, 'StatusLineProtocol', { statusCode: 200 }],
  ['spaceBeforeColon', `${GET}A§ \t: 1\r\n\r\n`, 'InvalidHeaderName', A1],
  ['malformedHeaderLine', `${OK}§Junk\r\nA: 1\r\n\r\n`, 'HeaderLineMissingColon', A1],
  ['malformedHeaderLine', `${OK}A: 1\r\nB§ c: 2\r\n more\r\n\r\n`, 'InvalidHeaderName', A1],
  ['malformedHeaderLine', `${OK}§: 2\r\nA: 1\r\n\r\n`, 'InvalidHeaderName', A1],
  ['controlInValue', `${OK}A: §\x7f\x1b\r\n\r\n`, 'InvalidHeaderValue', { headers: [['A', '\x7f\x1b']] }],
  ['spaceAfterChunkSize', `${CHUNKED}2§ \t\r\nok\r\n0 \r\n\r\n`, 'InvalidChunkSize', { body: 'ok' }],
  ['duplicateContentLength', `${GET}Content-Length: §2, 2\r\n\r\nok`, 'AmbiguousBodyLength', { body: 'ok' }],
  ['duplicateContentLength', `${OK}Content-Length: 2\r\ncontent-length: §2\r\n\r\nok`, 'AmbiguousBodyLength', { body: 'ok' }],
  ['lengthWithChunked', `${OK}Content-Length: 1\r\nTransfer-Encoding: §chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n`, 'AmbiguousBodyLength', { body: 'ok' }],
  ['spaceInTarget', 'GET /a§ b HTTP/1.1\r\n\r\n', 'RequestLineProtocol', { rawTarget: '/a b' }],
  ['fragmentInTarget', 'GET /a§#b HTTP/1.1\r\n\r\n', 'RequestTargetUriInvalid', { rawTarget: '/a#b' }],
  ['latin1Target', 'GET /§\xc0\x8a HTTP/1.1\r\n\r\n', 'RequestLineNotValidText', { rawTarget: '/\xc0\x8a' }],
  ['icyStatus', '§ICY 200 OK\r\n\r\n', 'StatusLineProtocol', { version: '1.0' }],
  ['oddVersion', '§HTTP/2 200 \r\n\r\n', 'StatusLineProtocol', { version: '1.1' }],
  ['textAfterStatusCode', 'HTTP/1.1 §200OK\r\n\r\n', 'InvalidStatusCode', { reasonPhrase: 'OK' }],
  ['bareCr', 'HTTP/1.1 200 O§\rK\r\n\r\n', 'InvalidReasonPhrase', { reasonPhrase: 'O K' }],
];
const ALL = [...new Set(ROWS.map(([name]) => name))];
const DEFAULTS = {
  request: ['utf8Target'],
  response: ['missingReason', 'latin1Reason', 'obsFold'],
};

describe.each(ROWS)('%s: %j', (tolerance, marked, code, expected) => {
  const kind = marked.includes('GET') ? 'request' : 'response';
  const wire = marked.replace('§', '');

  test('is refused by name when every other tolerance is on', () => {
    const tolerate = ALL.filter((name) => name !== tolerance);
    expectRefusal(kind, marked, code, { tolerate, expected: { tolerance } });
  });

  test('is accepted, listed and placed when it is on', () => {
    const { messages, error } = outcome(kind, wire, { tolerate: [tolerance] });
    expect(error).toBeUndefined();
    expect(messages).toMatchObject([{ ...expected, tolerated: [tolerance] }]);
    const uses = [];
    stream(kind, [wire], { tolerate: 'all', onTolerated: (...use) => uses.push(use) });
    expect(uses[0]).toEqual([tolerance, marked.indexOf('§')]);
  });

  test('has the documented default', () => {
    expect(stream(kind, [wire]).error === undefined).toBe(DEFAULTS[kind].includes(tolerance));
  });
});

test('each message lists only its own tolerances', () => {
  const { messages } = outcome('request', `GET / HTTP/1.1\n\n${GET}\r\n`, { tolerate: 'all' });
  expect(messages.map(({ tolerated }) => tolerated)).toEqual([['bareLf'], []]);
});

test('a hook may run another parser without disturbing this one', () => {
  const onTolerated = () => stream('request', [`${GET}Zzzzzzzz: 999\r\n\r\n`]);
  const { messages } = stream('response', ['HTTP/1.1 200\r\nA: 1\r\n\r\n'], { onTolerated });
  expect(messages).toMatchObject([A1]);
});
