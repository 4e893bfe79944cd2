// What docs/conformance.md cites, where no other test shows it.
import net from 'node:net';
import { localhostCertificate, startHttpProxy, startTcpServer } from '@x/testing';
import { describe, expect, test } from 'vitest';
import {
  failureOf,
  OK,
  onSockets,
  piecesOf,
  startEcho,
  startScripted,
  textFrom,
} from './clients.js';

const TLS_ALERT = 21;
const certificate = await localhostCertificate();

/** A TLS server that sends `reply`, behind a relay that keeps what the client sends. */
async function startRelayed(reply) {
  const answer = (socket) => socket.once('data', () => socket.write(reply));
  // Up to TLS 1.2 the type of a record is in the clear.
  const server = await startTcpServer(answer, { tls: { ...certificate, maxVersion: 'TLSv1.2' } });
  const pieces = [];
  const relay = await startTcpServer((near) => {
    const far = net.connect(server.port, server.host).on('error', () => {});
    near
      .on('data', (piece) => pieces.push(piece))
      .pipe(far)
      .pipe(near);
  });
  return { ...relay, url: relay.url.replace('http', 'https'), sent: () => Buffer.concat(pieces) };
}

test('Host is the authority of the URL, and the target its path and query', async () => {
  const server = await startScripted(OK);
  const client = onSockets();
  for (const rest of ['/a?b#c', '?b'])
    await client.request(server.url.replace('//', '//u:p@') + rest);
  expect(server.heads.map((head) => head.split('\r\n', 2))).toEqual([
    ['GET /a?b HTTP/1.1', `Host: 127.0.0.1:${server.port}`],
    ['GET /?b HTTP/1.1', `Host: 127.0.0.1:${server.port}`],
  ]);
});

test('a proxy gets an absolute target, and Host too', async () => {
  const [server, proxy] = [await startEcho(), await startHttpProxy()];
  await onSockets({ proxy: proxy.url }).request(`${server.url}/a?b`);
  const [{ url, headers }] = proxy.requests;
  expect([url, headers.host]).toEqual([`${server.url}/a?b`, `127.0.0.1:${server.port}`]);
});

test('faulty framing fails the request and closes the connection', async () => {
  for (const [head, code] of [
    ['1.1 200 OK\r\nContent-Length: +5', 'InvalidContentLength'],
    [
      '1.0 200 OK\r\nConnection: keep-alive\r\nTransfer-Encoding: chunked',
      'InvalidTransferEncoding',
    ],
  ]) {
    const server = await startScripted(`HTTP/${head}\r\n\r\n0\r\n\r\n`);
    const client = onSockets({ timeouts: { idle: Infinity } });
    expect((await failureOf(client.request(server.url))).code).toBe(code);
    await server.allClosed();
  }
});

test('a bad chunk fails the body', async () => {
  const { url } = await startScripted(
    'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\nz\r\n',
  );
  expect((await failureOf(textFrom(onSockets().request(url)))).code).toBe('InvalidChunkSize');
});

test('a connection is not used again before its response has ended', async () => {
  const server = await startScripted(OK.slice(0, -1));
  const client = onSockets();
  await client.request(server.url);
  await client.request(server.url);
  expect(server.sockets).toHaveLength(2);
});

test('the client closes after a close from either side', async () => {
  for (const [headers, reply] of [
    [{ Connection: 'close' }, OK],
    [{}, OK.replace('OK', 'OK\r\nConnection: close')],
  ]) {
    const server = await startScripted(reply);
    const client = onSockets({ timeouts: { idle: Infinity } });
    expect(await textFrom(client.request(server.url, { headers }))).toBe('ok');
    await server.allClosed();
  }
});

describe('unlike RFC 9112', () => {
  test('a stream goes out in chunks, even to a server that answered in HTTP/1.0', async () => {
    const server = await startScripted(OK.replace('1.1', '1.0'));
    const client = onSockets();
    await client.request(server.url);
    await client.request(server.url, { body: piecesOf('a') });
    expect(server.heads[1]).toMatch('Transfer-Encoding: chunked');
  });

  test('a body that runs until close counts as whole without a TLS alert', async () => {
    const relay = await startRelayed('HTTP/1.1 200 OK\r\n\r\npart');
    const { body } = await onSockets({ tls: { ca: certificate.cert } }).request(relay.url);
    relay.sockets[0].end();
    expect(await body.text()).toBe('part');
  });
});

test('a close on TLS sends an alert', async () => {
  const relay = await startRelayed(OK);
  const client = onSockets({ tls: { ca: certificate.cert } });
  expect(await textFrom(client.request(relay.url))).toBe('ok');
  await client.close();
  await relay.allClosed();
  const records = relay.sent();
  let lastType;
  for (let at = 0; at < records.length; at += 5 + records.readUInt16BE(at + 3)) {
    lastType = records[at];
  }
  expect(lastType).toBe(TLS_ALERT);
});
