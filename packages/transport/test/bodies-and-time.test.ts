import { AsyncLocalStorage } from 'node:async_hooks';
import { getEventListeners } from 'node:events';
import { Readable } from 'node:stream';
import { MessageHeaders } from '@x/headers';
import { bytesOf, readAll, textOf } from '@x/testing';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { BodyQueue, BodySource, captureContext, Deadline, withDeadline } from '../src/index.js';

function queueOf(...pieces) {
  const queue = new BodyQueue({ onDemand() {} });
  for (const piece of pieces) queue.push(bytesOf(piece));
  queue.end(new MessageHeaders());
  return queue;
}

describe('BodyQueue', () => {
  it.each([[[]], [['a']], [['a', 'bc']], [['a', 'b'.repeat(20_000), 'c']]])(
    'gives arrays of their own (%#)',
    async (pieces) => {
      for (const _ of [1, 2]) {
        const bytes = await queueOf(...pieces).bytes();
        expect(bytes.buffer.byteLength).toBe(bytes.length);
        expect(textOf(structuredClone(bytes, { transfer: [bytes.buffer] }))).toBe(pieces.join(''));
      }
    },
  );

  it.each([3, 20_000])('copies %i bytes that are pushed', async (size) => {
    const queue = new BodyQueue({ onDemand() {} });
    const bytes = Buffer.alloc(size, 'a');
    queue.push(bytes);
    bytes.fill('b');
    queue.end(new MessageHeaders());
    expect(await queue.text()).toBe('a'.repeat(size));
  });

  it.each([(queue) => queue, (queue) => queue.toStream()])(
    'gives bytes, then the error',
    async (view) => {
      const queue = new BodyQueue({ onDemand() {} });
      queue.push(bytesOf('kept'));
      queue.fail(new Error('cut'));
      const reader = view(queue)[Symbol.asyncIterator]();
      expect(textOf((await reader.next()).value)).toBe('kept');
      await expect(reader.next()).rejects.toThrow('cut');
    },
  );

  it('refuses a second reading', async () => {
    const queue = queueOf('once');
    await queue.text();
    await expect(queue.text()).rejects.toThrow(TypeError);
    await expect(readAll(queue.toStream())).rejects.toThrow(TypeError);
  });

  it('refuses a declared length that cannot fit, without waiting for it', async () => {
    const queue = new BodyQueue({ onDemand() {} }, 11);
    await expect(queue.bytes({ maxSize: 10 })).rejects.toMatchObject({ code: 'MessageTooLong' });
  });
});

describe('BodySource', () => {
  const KINDS = {
    'a web stream': () => new Blob(['text']).stream(),
    'a Node stream': () => Readable.from(['text']),
    'an incoming body': () => queueOf('text'),
    async *'a generator'() {
      yield 'text';
    },
  };

  it.each(Object.keys(KINDS))('reads %s once', async (kind) => {
    const body = KINDS[kind]();
    const source = new BodySource(body);
    expect(await source.read()).toHaveLength(4);
    expect(await source.read()).toBeUndefined();
    expect(() => new BodySource(body)).toThrow(TypeError);
  });

  it.each(Object.keys(KINDS).slice(0, 3))('refuses %s that its owner has read', async (kind) => {
    const body = KINDS[kind]();
    for await (const _ of body);
    expect(() => new BodySource(body)).toThrow(TypeError);
  });

  it('sees that a long body is whole, and still reads it in slices', async () => {
    const size = BodySource.SLICE_SIZE + 1;
    const source = new BodySource(new Response(new Uint8Array(size)).body);
    expect((await source.peekWhole()).length).toBe(size);
    expect([(await source.read()).length, (await source.read()).length]).toEqual([size - 1, 1]);
  });

  it('cancels with a reason', () => {
    const cancel = vi.fn();
    BodySource.discard(new ReadableStream({ cancel }), 'why');
    expect(cancel).toHaveBeenCalledWith('why');
  });
});

describe('time', () => {
  beforeEach(
    () => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] }),
  );
  afterEach(() => void vi.useRealTimers());

  it.each([
    ['the same wait', (deadline) => deadline.waitFor('a', 100), 100, 'a'],
    ['another wait', (deadline) => deadline.waitFor('b', 100), 160, 'b'],
    ['progress', (deadline) => [deadline.noteProgress(), deadline.waitFor('a', 100)], 160, 'a'],
    [
      'other progress',
      (deadline) => [deadline.noteProgress('b'), deadline.waitFor('a', 100)],
      100,
      'a',
    ],
    ['a very long wait', (deadline) => deadline.set(2 ** 32, 'b'), 2 ** 32 + 60, 'b'],
  ])('a deadline expires on time after %s', (_name, move, due, wait) => {
    const onExpiry = vi.fn();
    const deadline = new Deadline(onExpiry);
    deadline.waitFor('a', 100);
    vi.advanceTimersByTime(60);
    move(deadline);
    vi.advanceTimersByTime(due - 61);
    expect(onExpiry).not.toHaveBeenCalled();
    vi.advanceTimersByTime(1);
    expect(onExpiry.mock.calls).toEqual([[wait]]);
  });

  it.each(['late', 'aborted', 'done'])('withDeadline leaves nothing when %s', async (outcome) => {
    const controller = new AbortController();
    const options = { timeout: 50, timedOut: () => 'late', signal: controller.signal };
    let inner;
    const result = withDeadline(options, (signal) => {
      inner = signal;
      return outcome === 'done' ? Promise.resolve('done') : new Promise(() => {});
    }).catch((reason) => reason);
    if (outcome === 'late') vi.advanceTimersByTime(50);
    if (outcome === 'aborted') controller.abort('aborted');
    expect(await result).toBe(outcome);
    expect(inner.reason ?? 'done').toBe(outcome);
    expect([vi.getTimerCount(), getEventListeners(controller.signal, 'abort')]).toEqual([0, []]);
  });
});

describe('async context', () => {
  it('is copied by captureContext, and not kept by a deadline', async () => {
    const storage = new AsyncLocalStorage();
    const inContext = storage.run('first', captureContext);
    expect(storage.run('second', () => inContext(() => storage.getStore()))).toBe('first');
    const seen = await new Promise((resolve) => {
      storage.run('third', () => new Deadline(() => resolve(storage.getStore())).set(1));
    });
    expect(seen).toBeUndefined();
    storage.disable();
  });
});
