import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Duplex, Readable } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readRequests, readResponses } from '../src/index.js';
import { bytes, splits, text } from './wire.js';

const GET = 'GET /a HTTP/1.1\r\nHost: h\r\n\r\n';
const POST = 'POST /b HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\nT: 1\r\n\r\n';
const SWITCH = 'HTTP/1.1 101 Switching Protocols\r\nUpgrade: x\r\n\r\n';

async function outcome(messages) {
  const seen = [];
  try {
    for await (const message of messages)
      seen.push(`${message.rawTarget ?? message.statusCode} ${text(message.body)}`);
  } catch (error) {
    seen.push(error.code ?? error.message);
  }
  return seen;
}

function webStream(pieces, cancel) {
  const queue = pieces.map(bytes);
  const pull = (controller) =>
    queue.length > 0 ? controller.enqueue(queue.shift()) : controller.close();
  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}

const SOURCES = {
  bytes: (pieces) => bytes(pieces.join('')),
  'a string': (pieces) => pieces.join(''),
  'a list': (pieces) => pieces.map(bytes),
  'a web stream': webStream,
  'a Node stream': (pieces) => Readable.from(pieces.map(bytes)),
  async *'a generator that reuses its buffer'(pieces) {
    const buffer = new Uint8Array(200);
    for (const piece of pieces) {
      buffer.fill(0x58).set(bytes(piece));
      yield buffer.subarray(0, piece.length);
    }
  },
};

describe.each(Object.keys(SOURCES))('from %s', (kind) => {
  test.each([
    [readRequests, '', []],
    [readRequests, `${GET}\r\n${POST}\r\n`, ['/a ', '/b hi']],
    [readRequests, `${GET}GET /`, ['/a ', 'Incomplete']],
    [readRequests, `${GET}G(T / HTTP/1.1\r\n`, ['/a ', 'InvalidMethod']],
    [
      readResponses,
      'HTTP/1.1 100 \r\n\r\nHTTP/1.1 200 \r\n\r\nto the end',
      ['100 ', '200 to the end'],
    ],
    [readResponses, 'HTTP/1.1 200 \r\nContent-Length: 2\r\n\r\na', ['Incomplete']],
  ])('case %# is the same at every split', async (read, wire, expected) => {
    for (const pieces of splits(wire))
      expect(await outcome(read(SOURCES[kind](pieces)))).toEqual(expected);
  });
});

test('a message is as `parse` makes it', async () => {
  const { value } = await readRequests(POST).next();
  expect([[...value.headers], [...value.trailers]]).toEqual([
    [['Content-Length', '2']],
    [['T', '1']],
  ]);
  expect(value.parse(GET)).toEqual({ status: 'complete', consumed: 0 });
});

test('the options hold for each message', async () => {
  const limits = { maxMessageSize: GET.length };
  expect(await outcome(readRequests(GET + GET + POST, { limits }))).toEqual([
    '/a ',
    '/a ',
    'MessageTooLong',
  ]);
  const head = 'HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n';
  const responses = readResponses(head + head, { requestMethod: 'HEAD' });
  const { value } = await responses.next();
  expect([text(value.generate()), value.trailingBytes.length]).toEqual([head, 0]);
  expect(await outcome(responses)).toEqual(['200 ']);
});

test('a message is capped by default', async () => {
  const wire = `POST / HTTP/1.1\r\nContent-Length: ${2 ** 26}\r\n\r\n`;
  expect(await outcome(readRequests(wire))).toEqual(['MessageTooLong']);
});

test('after a switch, the next protocol is in trailingBytes and then in the source', async () => {
  const stream = webStream([`${SWITCH}one`, 'two']);
  const seen = [];
  for await (const response of readResponses(stream)) seen.push(text(response.trailingBytes));
  seen.push(text((await stream.getReader().read()).value));
  expect(seen).toEqual(['one', 'two']);
});

test('leaving early closes a source that is only read', async () => {
  let isCancelled = false;
  const web = webStream([GET, GET], () => {
    isCancelled = true;
  });
  const node = Readable.from([GET, GET].map(bytes));
  for (const source of [web, node]) for await (const _ of readRequests(source)) break;
  expect([isCancelled, web.locked, node.destroyed]).toEqual([true, false, true]);
});

test('leaving early puts the unread bytes back in a socket', async () => {
  const socket = new Duplex({ read() {} });
  socket.push(`${GET}frame`);
  for await (const _ of readRequests(socket)) break;
  socket.push('s');
  socket.push(null);
  expect(text(Buffer.concat(await socket.toArray()))).toBe('frames');
});

test('the messages that came before a reset are given before it, and it is no end', async () => {
  const socket = new Duplex({ read() {} });
  const responses = readResponses(socket);
  const empty = 'HTTP/1.1 204 \r\n\r\n';
  socket.push(empty);
  await responses.next();
  socket.push(`${empty}HTTP/1.1 200 \r\n\r\npart`);
  socket.destroy(new Error('reset'));
  expect(await outcome(responses)).toEqual(['204 ', 'reset']);
});

test.each([
  ['a half-close', GET, 'ok'],
  ['bad input', 'BAD\r\n', 'RequestLineNoMethodDelimiter'],
])('a socket can still be answered after %s', async (_, wire, answer) => {
  const server = createServer({ allowHalfOpen: true }, async (socket) => {
    const seen = await outcome(readRequests(socket));
    socket.end(seen.at(-1).replace('/a ', 'ok'));
  });
  onTestFinished(() => server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const client = connect(server.address().port, '127.0.0.1').end(wire);
  expect(text(Buffer.concat(await client.toArray()))).toBe(answer);
});

test.each([
  [undefined],
  [{}],
  [5],
  [Readable.from([]).setEncoding('latin1')],
  [new Uint16Array(1)],
])('source %# is refused', async (source) => {
  await expect(readRequests(source).next()).rejects.toThrow(TypeError);
});
