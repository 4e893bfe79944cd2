import { PassThrough } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { CARRIERS, gate, get, hurry, put, statuses, talk, until } from './harness.js';

describe.each(CARRIERS)('on %s', (carrier) => {
  test('the signal aborts when the client leaves, and the late answer is cancelled', async () => {
    const [called, cancelled] = [gate(), gate()];
    async function handler({ signal }) {
      called.open(signal);
      await new Promise((resolve) => signal.addEventListener('abort', resolve));
      return { body: new ReadableStream({ cancel: cancelled.open }) };
    }
    const peer = await talk(carrier, handler, get());
    const signal = await called;
    expect(signal.aborted).toBe(false);
    peer.leave();
    await cancelled;
    expect(signal.reason.name).toBe('AbortError');
    await peer.server.allClosed();
  });

  test('a stream that waits is cancelled when the client leaves', async () => {
    hurry();
    const cancel = vi.fn();
    const handler = () => ({ body: new ReadableStream({ cancel }) });
    const peer = await talk(carrier, { handler, timeouts: { head: Infinity } }, get());
    await peer.sees('200 OK');
    peer.socket.destroy();
    await peer.server.allClosed();
    expect(cancel).toHaveBeenCalledOnce();
  });

  test('what a stream throws because it was cancelled is no error', async () => {
    hurry();
    const body = new PassThrough();
    const options = { handler: () => ({ body }), timeouts: { head: Infinity } };
    const peer = await talk(carrier, options, get());
    await peer.sees('200 OK');
    peer.leave();
    await peer.server.allClosed();
    await until(() => body.closed);
    await new Promise((resolve) => setTimeout(resolve));
    expect(peer.server.errors).toEqual([]);
  });

  test('the signal does not abort once the answer is out', async () => {
    const signals = [];
    const peer = await talk(carrier, ({ signal }) => ({ body: `${signals.push(signal)}` }), get());
    await peer.sees('200 OK');
    peer.leave();
    await peer.server.allClosed();
    expect(signals.map((signal) => signal.aborted)).toEqual([false]);
  });

  test('a client that ends its side still gets every answer', async () => {
    const handler = async ({ signal }) => ({ body: `<${await until(() => signal.aborted)}>` });
    const peer = await talk(carrier, handler, get() + get());
    peer.socket.end();
    expect((await peer.rest()).match(/<true>/g)).toHaveLength(2);
    await peer.server.allClosed();
  });

  test('a body that is cut off throws in the handler, and gets 400', async () => {
    const failure = gate();
    const handler = ({ body }) =>
      body.text().catch((error) => Promise.reject(failure.open(error) ?? error));
    const peer = await talk(carrier, handler, `${put(5)}ab`);
    peer.socket.end();
    expect(statuses(await peer.rest())).toEqual([400]);
    expect((await failure).code).toBe('Incomplete');
  });
});
