import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { runs } from '@x/testing';
import { afterAll, expect, test } from 'vitest';
import { play } from '../src/play.js';
import { scriptOf } from '../src/script.js';
import { context } from '../src/stage.js';

const MAIN = fileURLToPath(new URL('../src/main.js', import.meta.url));

// A store that is left enabled slows every promise of the later test files.
afterAll(() => context.disable());

// In a process of its own, where what is left open or uncollected can only be the model's.
test('random scripts lose nothing, mix up nothing and leave nothing behind', () => {
  const count = runs(40, 1000);
  const args = ['--expose-gc', '--max-old-space-size=512', MAIN, '--count', `${count}`];
  const { stdout, stderr, status } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect(stdout).toMatch(new RegExp(`^0 failures in ${count} scripts`));
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
});

test('a seed gives the same script each time', () => {
  expect(scriptOf(7)).toEqual(scriptOf(7));
  expect(scriptOf(7).lanes).not.toEqual(scriptOf(8).lanes);
});

/** One lean exchange on streams, whose download of 1000 bytes is read in pieces. */
function scriptWith(mishap) {
  const steady = { sizes: [300], pauses: ['turn'] };
  const body = {
    ...scriptOf(0).lanes[0][0].upload,
    ...{ size: 1000, form: 'iterable', framing: 'same', reading: 'pieces', transfers: true },
    ...{ sending: steady, relaying: steady },
  };
  const exchange = {
    ...{ id: 'a', call: 'request', method: 'POST', headers: { 'X-Exchange': 'a' }, status: 200 },
    ...{ answer: 'after upload', entersContext: 'run', upload: body, download: body, mishap },
  };
  const parties = { transport: 'streams', relayed: true, handler: 'lean', maxConnections: 1 };
  return { seed: 0, ...parties, lanes: [[exchange]], writePause: 'none' };
}

/** A client whose response bodies pass through `change`. */
const changing = (change) => (client) => ({
  ...client,
  async request(...args) {
    const { head, body } = await client.request(...args);
    return { head, body: change(body) };
  },
});

const NONE = { kind: 'none' };
const CUT = { kind: 'cut', direction: 'download', how: 'half-close', at: 700, after: 'none' };
const ABORT = { kind: 'abort', when: 'download', after: 'none', collects: false };

async function* swallowingErrors(body) {
  try {
    yield* body;
  } catch {}
}

async function* failingFirst(body) {
  const pieces = [];
  for await (const piece of body) pieces.push(piece);
  yield* pieces;
}

async function* reversing(body) {
  for await (const piece of body) yield piece.reverse();
}

async function* pooling(body) {
  for await (const piece of body) yield Buffer.from(piece);
}

async function* wrappingErrors(body) {
  try {
    yield* body;
  } catch (cause) {
    throw new Error('Failed', { cause });
  }
}

const inAnotherContext = (client) => ({
  ...client,
  request: (...args) => context.run('another', client.request, ...args),
});

test.each([
  ['loss: download a ended with no error at 700', CUT, changing(swallowingErrors)],
  ['loss: 700 bytes of download a came, but it failed at 0', CUT, changing(failingFirst)],
  ['mix-up: download a has wrong bytes', NONE, changing(reversing)],
  ['ownership: a piece of download a', NONE, changing(pooling)],
  ['abort: caller a got Error: Failed', ABORT, changing(wrappingErrors)],
  ['context: the source of upload a has the store of another', NONE, inAnotherContext],
])('finds "%s" in a spoilt client only', async (problem, mishap, spoil) => {
  const problemsOf = async (options) => [
    ...(await play(scriptWith(mishap), { patience: 20_000, ...options })).problems,
  ];
  expect(await problemsOf({ spoil })).toEqual([expect.stringContaining(problem)]);
  expect(await problemsOf({})).toEqual([]);
});

test('finds a call that never settles', async () => {
  const spoil = (client) => ({ ...client, request: () => new Promise(() => {}) });
  const { problems } = await play(scriptWith(NONE), { patience: 20, spoil });
  expect([...problems]).toEqual(['hang: these never settled: caller a']);
});
