import { expect, test } from 'vitest';
import { ClientConnection, ServerConnection } from '../src/index.js';
import { END, OK, receive, request, send, states } from './wire.js';

const START = 'HTTP/1.1 200 OK\r\n';
const TE = 'Transfer-Encoding: chunked\r\n';

function after(wire) {
  const client = new ClientConnection({ tolerate: 'all' });
  send(client, request('GET'), END, request('GET'), END);
  const ends = receive(client, wire + OK).filter((name) => name === 'end').length;
  return [ends, client.keepAlive, states(client)];
}

test.each([
  `${START}${TE}${TE}\r\n0\r\n\r\n`,
  `HTTP/1.0 200 OK\r\nConnection: keep-alive\r\n${TE}\r\n0\r\n\r\n`,
  'ICY 200 OK\r\nConnection: keep-alive\r\nContent-Length: 0\r\n\r\n',
  `${START}Content-Length : 0\r\n\r\n`,
  `${START}Content-Length: +0\r\n\r\n`,
  `${START}${TE}\r\n1\r\na\n0\r\n\r\n`,
  `${START}${TE}\r\n0\r\n\n`,
  `HTTP/1.1 100 Continue\r\nContent-Length: x\r\n\r\n${OK}`,
])('nothing is read or sent after the loose framing of %j', (wire) => {
  expect(after(wire)).toEqual([1, false, 'closed/closed']);
});

test('a tolerance that leaves the framing sure keeps the connection', () => {
  const wire = 'HTTP/1.1  200\nA : b\nContent-Length: 0, 0\n\n';
  expect(after(wire)).toEqual([2, true, 'idle/waiting']);
});

test.each([ClientConnection, ServerConnection])('a connection refuses RTSP (%#)', (Connection) => {
  expect(() => new Connection({ protocol: 'RTSP' })).toThrow(TypeError);
});

test.each([
  ['Content-Length: 2, 2\r\nContent-Length: 2\r\n', [['Content-Length', '2']]],
  [`Content-Length: 9\r\n${TE}`, [['Transfer-Encoding', 'chunked']]],
])('a head with %j can be passed on', (fields, expected) => {
  const client = new ClientConnection({ tolerate: 'all' });
  send(client, request('GET'), END);
  client.feed(Buffer.from(`${START}${fields}\r\n`));
  expect([...client.next().head.headers]).toEqual(expected);
});
