// The responses of samples/cases/odd-peers.jsonl, read on loopback by curl and by our client.
import { readFileSync } from 'node:fs';
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { createClient } from '@x/client/node';
import { startTcpServer, textOf } from '@x/testing';
import { expect, test } from 'vitest';
import { curl } from '../src/curl.js';

const CASES = readFileSync(
  new URL('../../../samples/cases/odd-peers.jsonl', import.meta.url),
  'utf8',
)
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
  .filter((example) => example.curl);

async function startDevice(wire) {
  const { url } = await startTcpServer((socket) =>
    socket.once('data', () => socket.end(wire, 'latin1')),
  );
  return url;
}

/** Fetches as a user would, adding each tolerance that a refusal names. */
async function followAdvice(url, alsoTolerate = []) {
  const client = createClient({ proxy: false, alsoTolerate });
  try {
    const response = await client.fetch(url, { redirect: 'manual' });
    return { body: await response.text(), status: response.status, needed: alsoTolerate };
  } catch ({ code, tolerance }) {
    const isNew = tolerance !== undefined && !alsoTolerate.includes(tolerance);
    return isNew ? followAdvice(url, [...alsoTolerate, tolerance]) : { error: code };
  } finally {
    await client.close();
  }
}

// Releases of curl differ on a few of these. The labels hold for the one that they were made with.
const isLabelled = (await curl(['--version'])).stdout.startsWith('curl 7.88.');

test.each(CASES)('$name', async ({ wire, tolerance = [], expect: expected, curl: label }) => {
  const url = await startDevice(wire);
  const ours = await followAdvice(url);
  const { error, body } = expected;
  expect(ours).toMatchObject(error ? { error } : { body, needed: [tolerance].flat() });
  if (!isLabelled) return;
  const theirs = await curl(['--write-out', '|%{http_code}', url]).catch(() => undefined);
  const reading = theirs?.stdout === `${ours.body}|${ours.status}` ? 'same' : 'differs';
  expect(theirs === undefined ? 'refuses' : error ? 'guesses' : reading).toBe(label);
});

test.each([
  ['gzip', 'unfinishedCoding', gzipSync('hi').subarray(0, -8)],
  ['gzip', 'unfinishedCoding', gzipSync('hi', { finishFlush: constants.Z_SYNC_FLUSH })],
  ['deflate', 'unfinishedCoding', deflateSync('hi').subarray(0, -4)],
  ['br', 'unfinishedCoding', brotliCompressSync('hi').subarray(0, -1)],
  [
    'deflate',
    'bytesAfterCoding',
    Buffer.concat([deflateRawSync('hi'), deflateSync('hi').subarray(-4)]),
  ],
  ['gzip', 'mislabelledCoding', deflateSync('hi')],
])('%s that curl reads is read with %s (%#)', async (coding, tolerance, bytes) => {
  const fields = `Content-Encoding: ${coding}\r\nContent-Length: ${bytes.length}`;
  const url = await startDevice(`HTTP/1.1 200 OK\r\n${fields}\r\n\r\n${textOf(bytes)}`);
  expect(await followAdvice(url)).toMatchObject({ body: 'hi', needed: [tolerance] });
  if (isLabelled) expect((await curl(['--compressed', url])).stdout).toBe('hi');
});
