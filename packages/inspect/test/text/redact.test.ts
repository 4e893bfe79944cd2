import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { maskSecrets, redact } from '../../src/redact.js';
import { CHUNKED, get, ok, post, read } from '../captures/read.js';
import { bytes, SAVED } from './samples.js';

const field = (line) => get('/', 'GET', `${line}\r\n`);
const shown = async (text, options) =>
  JSON.stringify(await read(bytes(text), options), (_key, value) =>
    value instanceof Uint8Array ? Buffer.from(value).toString() : value,
  );

test.each([
  field('X-Amz-Security-Token: s3cret'),
  field('Ocp-Apim-Subscription-Key: s3cret'),
  field('Accept: a\r\n Authorization: Basic s3cret'),
  field(' Cookie: s3cret'),
  ok('').replace('\r\n', '\r\n#Authorization: s3cret\r\n'),
  field('Referer: https://u:s3cret@a/'),
  field('X-Forwarded: Bearer s3cret-s3cret'),
  field('X-User: eyJs3cret-s3cret.eyJs3cret-s3cret.s3cret'),
  field('Transfer-Encoding: chunked\r\n\r\n0\r\nSet-Cookie: s3cret'),
  get('/?a=1&access_token=s3cret'),
  get('/?next=%2Fa%3Fapi_key%3Ds3cret'),
  'HTTP/1.1 302 Found\r\nLocation: /cb#id_token=s3cret\r\n\r\n',
  post('/', 'user=a&password=s3cret'),
  post('/', '{"user": "a", "client_secret": "a\\"s3cret"}'),
  post('/', '--b\r\nContent-Disposition: form-data; name="password"\r\n\r\ns3cret\r\n--b--'),
  `${CHUNKED}9\r\ntoken=s3c\r\n9\r\nret&a=123\r\n0\r\n\r\n`,
  'curl -u me:pw https://u:s3cret@a/?key=s3cret -b a=s3cret --oauth2-bearer s3cret',
  '@apiKey = s3cret\nGET https://a/{{apiKey}}\nX-Mine: {{apiKey}}\n',
  ':method\nGET\n:path\n/\ncookie\ns3cret\n',
  '--2026-01-01 00:00:00--  http://a/?sig=s3cret\n  HTTP/1.1 204 OK\n',
  SAVED.get('curl-v-three.txt'),
  SAVED.get('tshark-hex.txt'),
])('hides the credential in case %#', async (text) => {
  expect(await shown(text, {})).toContain('s3cret');
  expect(await shown(text, { redact: true })).not.toContain('s3c');
});

test.each([
  'GET /?token=s3cret\0 HTTP/1.1\r\n\r\n',
  'GET / HTTP/1.1\r\n#Cookie: s3cret\0\r\n\r\n',
  '> GET / HTTP/1.1\n> Host: u:s3cret@a\n>\n',
  "curl a -H $'Cookie: s3cret\\0'",
])('hides it in the error for %j, even unasked', async (text) => {
  const error = (await read(bytes(text), { keep: undefined, strict: text.endsWith('\r\n') })).at(
    -1,
  );
  expect(JSON.stringify(error.excerpt)).toContain('******');
  expect(JSON.stringify(error)).not.toContain('s3cret');
});

test('leaves out a body that it cannot search', async () => {
  const body = gzipSync('password=s3cret').toString('latin1');
  const wire = ok(body).replace('\r\n', '\r\nContent-Encoding: gzip\r\n');
  const [{ bytes: kept }] = await read(bytes(wire), { redact: true });
  expect([kept.raw.length, kept.body.length, kept.isCut]).toEqual([
    wire.length - body.length,
    0,
    true,
  ]);
});

test('leaves alone what only names a credential', async () => {
  const wire = field(
    'Vary: Cookie, Authorization\r\nAccess-Control-Request-Headers: authorization',
  ).replace('/', '/token/cookie?keyword=a');
  expect(await shown(wire, { redact: true })).toBe(await shown(wire, {}));
});

test('redacts and masks any text', () => {
  const text = 'GET /?a=1&token=abc HTTP/1.1\r\nCookie: a=1\r\nAccept: */*\r\n';
  expect(redact(text)).toBe(
    'GET /?a=1&token=[redacted] HTTP/1.1\r\nCookie: [redacted]\r\nAccept: */*\r\n',
  );
  expect(maskSecrets(text)).toBe('GET /?a=1&token=*** HTTP/1.1\r\nCookie: ***\r\nAccept: */*\r\n');
});
