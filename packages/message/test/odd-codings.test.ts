// What is lost, shared or tolerated when a coding is undone, by the runtime's decoders and by zlib's.
import { randomBytes } from 'node:crypto';
import { brotliCompressSync, constants, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { MessageHeaders } from '@x/headers';
import { describe, expect, test } from 'vitest';
import { decodeBody, decodeStream } from '../src/coding.js';
import { zlibDecoders } from '../src/coding-node.js';

const TEXT = randomBytes(1500).toString('hex').repeat(40);
const GZIP = gzipSync(TEXT);
const FLUSHED = gzipSync(TEXT, { finishFlush: constants.Z_SYNC_FLUSH });
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const coded = (coding) => new MessageHeaders({ 'Content-Encoding': coding });

/** Reads slowly, and takes each piece's buffer away. */
async function read(coding, pieces, options, failure) {
  async function* body() {
    yield* pieces;
    if (failure) throw failure;
  }
  const tolerated = [];
  const onTolerated = (name) => tolerated.push(name);
  let text = '';
  try {
    for await (const piece of decodeStream(coded(coding), body(), { ...options, onTolerated })) {
      expect(piece.buffer.byteLength).toBe(piece.length);
      text += Buffer.from(structuredClone(piece, { transfer: [piece.buffer] }));
      await new Promise((resolve) => setImmediate(resolve));
    }
  } catch (error) {
    return { text, error };
  }
  return { text, tolerated };
}

async function expectTolerance(tolerance, coding, bytes, decoders) {
  for (const pieces of [[bytes], [bytes.subarray(0, -1), bytes.subarray(-1)]]) {
    const { error } = await read(coding, pieces, { decoders });
    expect(error).toMatchObject({ code: 'BadContentEncoding', section: 'body', tolerance });
    const result = await read(coding, pieces, { decoders, alsoTolerate: [tolerance] });
    expect(result).toEqual({ text: TEXT, tolerated: [tolerance] });
  }
}

describe.each([
  ['built-in', undefined],
  ['zlib', zlibDecoders],
])('with the %s decoders', (_, decoders) => {
  test('each piece can be transferred', async () => {
    expect(await read('gzip', [GZIP], { decoders })).toEqual({ text: TEXT, tolerated: [] });
  });

  test.each([
    ['gzip', FLUSHED],
    ['gzip', GZIP],
    ['gzip, gzip', gzipSync(FLUSHED, { finishFlush: constants.Z_SYNC_FLUSH })],
  ])('all of %s comes before the failure of its body (%#)', async (coding, bytes) => {
    const error = new Error('reset');
    const result = await read(coding, [bytes], { decoders, tolerate: 'all' }, error);
    expect(result).toEqual({ text: TEXT, error });
  });

  test('all that fits comes before a cap, and all that there is before a cut', async () => {
    const capped = await read('gzip', [GZIP], { decoders, maxSize: 50_000 });
    expect(capped).toMatchObject({
      text: TEXT.slice(0, 50_000),
      error: { code: 'MessageTooLong' },
    });
    const cut = await read('gzip', [FLUSHED], { decoders });
    expect(cut).toMatchObject({ text: TEXT, error: { code: 'BadContentEncoding' } });
  });

  test.each([
    ['unfinishedCoding', 'gzip', FLUSHED],
    ['unfinishedCoding', 'gzip', GZIP.subarray(0, -8)],
    ['unfinishedCoding', 'gzip', GZIP.subarray(0, -3)],
    ['unfinishedCoding', 'deflate', deflateSync(TEXT).subarray(0, -4)],
    ['mislabelledCoding', 'gzip', deflateSync(TEXT)],
    ['mislabelledCoding', 'deflate', GZIP],
    ['identityCoding', 'gzip, None', GZIP],
  ])('%s reads %s (%#)', (...row) => expectTolerance(...row, decoders));

  test.each([
    ['a wrong checksum', join(GZIP.subarray(0, -8), 'abcd', GZIP.subarray(-4))],
    ['a wrong size', join(GZIP.subarray(0, -4), 'abcd')],
    ['a wrong method', join('\x1f\x8b\x07', GZIP.subarray(3))],
    ['plain text', join('plain text')],
  ])('no tolerance reads %s', async (_, bytes) => {
    const { error } = await read('gzip', [bytes], { decoders, tolerate: 'all' });
    expect(error).toMatchObject({ code: 'BadContentEncoding', tolerance: undefined });
    expect(error.message).toContain('damaged');
  });
});

describe('zlibDecoders', () => {
  const options = { decoders: zlibDecoders };

  test.each([
    ['gzip', join(GZIP, '\r\n')],
    ['gzip', join(GZIP, '\0')],
    ['deflate', join(deflateRawSync(TEXT), 'abcd')],
    [
      'br',
      join(brotliCompressSync(TEXT, { params: { [constants.BROTLI_PARAM_QUALITY]: 1 } }), 'a'),
    ],
  ])('give all of %s before the bytes after it (%#)', async (coding, bytes) => {
    expect((await read(coding, [bytes], options)).text).toBe(TEXT);
    await expectTolerance('bytesAfterCoding', coding, bytes, zlibDecoders);
  });

  test('read members with every optional part, however they are split or cut', async () => {
    const member = gzipSync('ab');
    const full = join(
      '\x1f\x8b\x08\x1e',
      member.subarray(4, 10),
      '\x03\0x\0zname\0note\0cc',
      member.subarray(10),
    );
    const bytes = join(full, member);
    const single = Array.from(bytes, (byte) => Uint8Array.of(byte));
    for (const pieces of [[bytes], single])
      expect((await read('gzip', pieces, options)).text).toBe('abab');
    for (let length = 2; length < full.length; length++) {
      const { error } = await read('gzip', [full.subarray(0, length)], options);
      expect(error.tolerance).toBe('unfinishedCoding');
    }
  });
});

test('a stream has no cap, and a body that is held whole has one', async () => {
  const mebibyte = new Uint8Array(1 << 20);
  const transform = (_, controller) => {
    for (let count = 0; count < 65; count++) controller.enqueue(mebibyte);
  };
  const options = { decoders: { big: () => new TransformStream({ transform }) } };
  let size = 0;
  for await (const piece of decodeStream(coded('big'), new Blob(['ab']).stream(), options))
    size += piece.length;
  expect(size).toBe(65 << 20);
  await expect(decodeBody(coded('big'), join('ab'), options)).rejects.toMatchObject({
    code: 'MessageTooLong',
  });
});
