// In these tables `§` marks the offset of the fault.
import { describe, expect, test } from 'vitest';
import { expectRefusal, outcome } from './wire.js';

const section = 'start-line';

describe('request lines', () => {
  test.each([
    ['GET / HTTP/1.1', { method: 'GET', rawTarget: '/', version: '1.1' }],
    ['get /a?b HTTP/1.0', { method: 'get', rawTarget: '/a?b', version: '1.0' }],
    ["!#$%&'*+-.^_`|~9 / HTTP/1.1", { method: "!#$%&'*+-.^_`|~9" }],
    ['GETS / HTTP/1.2', { method: 'GETS', version: '1.1' }],
    ['\r\n\r\nPUT / HTTP/1.1', { method: 'PUT' }],
  ])('%j is read', (line, expected) => {
    const { messages } = outcome('request', `${line}\r\n\r\n`, { tolerate: [] });
    expect(messages).toMatchObject([{ ...expected, tolerated: [] }]);
  });

  test.each(['/a', 'http://a.test:80/b?c', 'a.test:443', '[::1]:443', '*'])(
    'every form of target is accepted: %s',
    (rawTarget) => {
      expect(outcome('request', `X ${rawTarget} HTTP/1.1\r\n\r\n`).messages).toMatchObject([
        { rawTarget },
      ]);
    },
  );

  test.each([
    ['GET§', 'RequestLineNoMethodDelimiter'],
    ['GET\t/\tHTTP/1.1§', 'RequestLineNoMethodDelimiter'],
    ['§ / HTTP/1.1', 'RequestLineNoMethodOrExtraWhitespace'],
    ['GET §', 'RequestLineNoTargetDelimiter'],
    ['GET § HTTP/1.1', 'RequestLineNoTargetOrExtraWhitespace'],
    ['GE§(T / HTTP/1.1', 'InvalidMethod'],
    ['§\rGET / HTTP/1.1', 'InvalidMethod'],
    ['§\xef\xbb\xbfGET / HTTP/1.1', 'InvalidMethod'],
    ['GET / §http/1.1', 'RequestLineProtocol'],
    ['GET / §HTTP/1.10', 'RequestLineProtocol'],
    ['GET / §HTTP/1.1\r', 'RequestLineProtocol'],
    ['GET / HTTP/1.1§ x', 'RequestLineProtocol'],
    ['GET / §', 'RequestLineProtocol'],
    ['GET /a§\0 HTTP/1.1', 'RequestTargetUriInvalid'],
    ['GET /a§\rb HTTP/1.1', 'RequestTargetUriInvalid'],
    ['GET /\xc3\xa9§\x7f HTTP/1.1', 'RequestTargetUriInvalid'],
    ['GET §a/b HTTP/1.1', 'RequestTargetUriInvalid'],
    ['GET http://a:§99999/ HTTP/1.1', 'RequestTargetUriInvalid'],
  ])('%j is refused as %s, whatever is tolerated', (line, code) => {
    expectRefusal('request', `${line}\r\n\r\n`, code, {
      tolerate: 'all',
      expected: { section, status: 400 },
    });
  });

  test.each(['HTTP/2.0', 'HTTP/3', 'HTTP/0.9'])('%s calls for a 505', (version) => {
    expectRefusal('request', `GET / §${version}\r\n`, 'RequestLineProtocol', {
      expected: { status: 505 },
    });
  });

  test('a TLS handshake is refused at its first byte, and named', () => {
    const expected = { message: expect.stringContaining('TLS') };
    expectRefusal('request', '§\x16', 'InvalidMethod', { open: true, expected });
  });
});

describe('status lines', () => {
  test.each([
    ['HTTP/1.1 200 OK', { version: '1.1', statusCode: 200, reasonPhrase: 'OK' }],
    ['HTTP/1.0 404  Not\tFound ', { version: '1.0', reasonPhrase: ' Not\tFound ' }],
    ['HTTP/1.1 999 \xef\xbb\xbf\xe2\x82\xac', { statusCode: 999, reasonPhrase: '\ufeff€' }],
    ['\r\nHTTP/1.1 200 ', { reasonPhrase: '' }],
  ])('%j is read', (line, expected) => {
    const { messages } = outcome('response', `${line}\r\n\r\n`, { tolerate: [] });
    expect(messages).toMatchObject([expected]);
  });

  test.each([
    ['HTTP/1.1§', 'StatusLineNoProtocolDelimiter'],
    ['§\x15\x03\x01', 'StatusLineProtocol'],
    ['HTTP§\xff 200 OK', 'StatusLineNotValidText'],
    ['HTTP/1.1 2§\xff0 OK', 'StatusLineNotValidText'],
    ['HTTP/1.1 §', 'InvalidStatusCode'],
    ['HTTP/1.1 §20 OK', 'InvalidStatusCode'],
    ['HTTP/1.1 §099 OK', 'InvalidStatusCode'],
    ['HTTP/1.1 §0200 OK', 'InvalidStatusCode'],
    ['HTTP/1.1 §+20 OK', 'InvalidStatusCode'],
    ['HTTP/1.1 §99999999999999999999 OK', 'StatusCodeOutOfRange'],
    ['HTTP/1.1 200 O§\0K', 'InvalidReasonPhrase'],
  ])('%j is refused as %s, whatever is tolerated', (line, code) => {
    expectRefusal('response', `${line}\r\n\r\n`, code, { tolerate: 'all', expected: { section } });
  });
});
