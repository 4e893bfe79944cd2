import { bytesOf, createStreamPair, readAll } from '@x/testing';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { serveConnection } from '../src/index.js';
import {
  ask,
  CARRIERS,
  CHUNKED,
  CLOSE,
  gate,
  get,
  never,
  put,
  statuses,
  talk,
  until,
} from './harness.js';

const echo = async ({ body }) => ({ body: await body.bytes() });

describe.each(CARRIERS)('on %s', (carrier) => {
  test.each([
    ['body', `${put(2)}a`, [408]],
    ['idle', get(), [200]],
  ])('the %s timeout closes after %j', async (name, wire, expected) => {
    const options = { handler: echo, timeouts: { [name]: 30 } };
    expect(statuses(await ask(carrier, options, wire))).toEqual(expected);
  });

  test('the write timeout cuts a client that does not read', async () => {
    const signals = [];
    const handler = ({ signal }) => signals.push(signal) && { body: new Uint8Array(64 << 20) };
    const peer = await talk(carrier, { handler, timeouts: { write: 30 } }, get());
    peer.socket.pause();
    await until(() => signals[0]?.aborted);
    expect(signals[0].reason.name).toBe('TimeoutError');
    await peer.server.allClosed();
  });
});

describe('by the clock', () => {
  beforeEach(() => vi.useFakeTimers());
  afterEach(() => vi.useRealTimers());

  /** Sends each string of the script, and lets each number of milliseconds pass. */
  function connect(handler, timeouts) {
    const [near, far] = createStreamPair();
    const writer = near.writable.getWriter();
    const client = {
      near,
      isOpen: true,
      async play(...script) {
        for (const step of script) {
          if (typeof step === 'string') writer.write(bytesOf(step)).catch(() => {});
          await vi.advanceTimersByTimeAsync(typeof step === 'string' ? 0 : step);
        }
      },
    };
    serveConnection(far, { handler, timeouts }).then(() => {
      client.isOpen = false;
    });
    return client;
  }

  test.each([
    ['head', 'GET', 30_000],
    ['head of a later request', `${get()}GET`, 30_000],
    ['body', put(1), 60_000],
    ['write', get('/long'), 60_000],
    ['idle', get(), 75_000],
  ])('the timeout for the %s is on by default', async (_name, wire, timeout) => {
    const long = { body: new Uint8Array(1 << 20) };
    const client = connect((request) => (request.head.path === '/long' ? long : echo(request)));
    await client.play(wire, timeout - 1);
    expect(client.isOpen).toBe(true);
    await client.play(2500);
    expect(client.isOpen).toBe(false);
    expect(vi.getTimerCount()).toBe(0);
  });

  test('a client that never speaks is closed without an answer', async () => {
    const client = connect(echo);
    await client.play(30_000);
    expect(await readAll(client.near.readable)).toBe('');
  });

  test('bytes do not put off the head timeout, even blank lines', async () => {
    const client = connect(echo);
    await client.play(get(), '\r\n', 20_000, '\r\nG', 9000, 'E', 4000);
    expect(statuses(await readAll(client.near.readable))).toEqual([200, 408]);
  });

  test.each(['\r\n', '\r\n\r\n', '\r'])('a stray %j begins no request', async (stray) => {
    const client = connect(echo);
    const rest = stray === '\r' ? '\n' : '';
    await client.play(
      `${put(2)}hi${stray}`,
      50_000,
      rest,
      1,
      'GET',
      29_000,
      get().slice(3),
      stray,
      78_000,
    );
    expect(statuses(await readAll(client.near.readable))).toEqual([200, 200]);
  });

  test('progress puts off the body and idle timeouts', async () => {
    const client = connect(echo);
    await client.play(
      put(3),
      'a',
      50_000,
      'b',
      50_000,
      'c',
      70_000,
      get(),
      70_000,
      get('/', CLOSE),
    );
    expect(statuses(await readAll(client.near.readable))).toEqual([200, 200, 200]);
  });

  test('progress puts off the write timeout', async () => {
    const client = connect(() => ({ body: new Uint8Array(4 << 20) }));
    await client.play(get('/', CLOSE));
    let size = 0;
    for await (const { length } of client.near.readable) {
      size += length;
      await client.play(50_000);
    }
    expect(size).toBeGreaterThan(4 << 20);
  });

  test('a client that sends but does not read does not put it off', async () => {
    const client = connect(() => ({ body: new Uint8Array(1 << 20) }));
    await client.play(CHUNKED, 40_000, '1\r\na\r\n', 40_000);
    expect(client.isOpen).toBe(false);
  });

  test.each(
    [
      ['a slow handler', get(), never, undefined],
      ['a handler that has yet to ask for the body', put(1, 'Expect: 100-continue\r\n'), never],
      ['a handler that has yet to read', put(200_000) + 'a'.repeat(100_000), never],
      ['a lifted timeout', get(), echo, { idle: Infinity }],
      ['a timeout too long for setTimeout', get(), echo, { idle: 2 ** 32 }],
    ].map(([name, wire, handler, timeouts]) => ({ name, wire, handler, timeouts })),
  )('$name closes nothing', async ({ wire, handler, timeouts }) => {
    const client = connect(handler, timeouts);
    await client.play(wire, 3_600_000);
    expect(client.isOpen).toBe(true);
  });

  test('a stalled body does not cut a response that has no use for it', async () => {
    const last = gate();
    const client = connect(() => ({ body: ReadableStream.from([last]) }));
    await client.play(put(1), 100_000);
    last.open('done');
    await client.play(3000);
    expect(await readAll(client.near.readable)).toMatch(/done\r\n0\r\n\r\n$/);
  });

  test('a body that the handler began and forgot is skipped in the end', async () => {
    const client = connect(async ({ body }) => ({
      body: `${(await body[Symbol.asyncIterator]().next()).done}`,
    }));
    const piece = 'a'.repeat(100_000);
    await client.play(put(200_001), 'a', piece, piece, get('/', CLOSE), 6000);
    expect(statuses(await readAll(client.near.readable))).toEqual([200, 200]);
  });

  test('one that it reads slowly after its answer is not', async () => {
    let size = 0;
    async function read(body) {
      for await (const { length } of body) {
        size += length;
        await new Promise((resolve) => setTimeout(resolve, 10));
      }
    }
    const client = connect(({ body }) => read(body) && {});
    await client.play(`${CHUNKED}${'1\r\na\r\n'.repeat(2000)}0\r\n\r\n`, 30_000);
    expect(size).toBe(2000);
  });
});
