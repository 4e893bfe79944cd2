import { Readable } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { inspect } from '../src/index.js';
import { CHUNKED, get, lineOf, ok, outline, post, read } from './captures/read.js';

const WIRE = get('/a') + ok('hi');
const text = (bytes) => Buffer.from(bytes).toString();

test.each([
  ['a string', () => WIRE],
  ['an ArrayBuffer', () => new TextEncoder().encode(WIRE).buffer],
  ['a list of pieces', () => [Buffer.from(WIRE.slice(0, 9)), Buffer.from(WIRE.slice(9))]],
  ['a Node stream', () => Readable.from([Buffer.from(WIRE)])],
  ['a web stream', () => new Blob([WIRE]).stream()],
])('reads %s', async (_name, source) => {
  expect(await outline(source())).toEqual(['1 GET /a', '1 200 "hi"']);
});

test.each([
  [5, {}, 'inspect takes bytes'],
  ['', { format: 'pacp' }, 'Unknown format "pacp"'],
  ['', { keep: -1 }, 'keep must be'],
  ['', { parts: true }, 'parts must be'],
  ['', { parts: 'all', redact: true }, 'cannot be redacted'],
])('refuses %j with %j at once', (source, options, message) => {
  expect(() => inspect(source, options)).toThrow(message);
});

test('gives what it has read before the error of its source', async () => {
  async function* failing() {
    yield Buffer.from(WIRE);
    throw new Error('reset');
  }
  const seen = [];
  const reading = async () => {
    for await (const item of inspect(failing())) seen.push(item.type);
  };
  await expect(reading()).rejects.toThrow('reset');
  expect(seen).toEqual(['request', 'response']);
});

test('gives each message of a live stream without waiting for the next, and cancels it when left', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const cancel = vi.fn();
  let send;
  const start = (controller) => {
    send = (wire) => controller.enqueue(Buffer.from(wire));
  };
  const items = inspect(new ReadableStream({ start, cancel }), { keep: 9 });
  for (const [wire, line] of [
    [post('/a', 'x'), '1 POST /a "x"'],
    [ok('hi'), '1 200 "hi"'],
  ]) {
    send(wire);
    const next = items.next();
    await vi.advanceTimersByTimeAsync(1000);
    expect(lineOf((await next).value)).toBe(line);
  }
  await items.return();
  expect([cancel.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
});

test("gives parts that are the receiver's own", async () => {
  const parts = [];
  for await (const part of inspect(`${CHUNKED}1\r\na\r\n1\r\nb\r\n0\r\n\r\n`, { parts: 'all' })) {
    parts.push(
      part.type === 'data'
        ? text(structuredClone(part.data, { transfer: [part.data.buffer] }))
        : part.type,
    );
  }
  expect(parts).toEqual(['head', 'a', 'b', 'end', 'response']);
});

test('keeps the bytes of each message, and marks each warning and fault in them', async () => {
  const first =
    'HTTP/1.1 200 OK\r\nA : b\r\nTransfer-Encoding: chunked\r\n\r\n2 \r\nhi\r\n0\r\n\r\n';
  const second = 'GET / HTTP/1.1\r\nA: \0\r\n';
  const [response, error] = await read(first + second);
  expect([text(response.bytes.raw), text(response.bytes.body)]).toEqual([first, 'hi']);
  expect(response.bytes.marks).toEqual([
    { code: 'spaceBeforeColon', offset: first.indexOf(' : ') },
    { code: 'spaceAfterChunkSize', offset: first.indexOf(' \r\nhi') },
  ]);
  expect(error.bytes.marks).toEqual([{ code: 'InvalidHeaderValue', offset: second.indexOf('\0') }]);
  expect((await read(first, { keep: 1 }))[0]).toMatchObject({
    bodySize: 2,
    bytes: { isCut: true },
  });
});
