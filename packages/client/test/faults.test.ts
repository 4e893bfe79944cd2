// The client runs in a child, from its build, under a cap on memory and time. The child must end
// by itself, so a socket or timer that is left behind fails the test, as an unhandled rejection does.
import { execFile } from 'node:child_process';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { constants, createBrotliCompress, deflateRawSync, gzipSync } from 'node:zlib';
import { runs, startTcpServer, textOf } from '@x/testing';
import { describe, expect, test } from 'vitest';
import { MiB, OK, startScripted } from './clients.js';

const CHILD = fileURLToPath(new URL('./faults-child.js', import.meta.url));
const START = 'HTTP/1.1 200 OK\r\n';
const CHUNKED = `${START}Transfer-Encoding: chunked\r\n\r\n`;

async function runChild(plan) {
  const { url: healthy } = await startScripted(OK);
  const flags = [
    '--max-old-space-size=96',
    '--expose-gc',
    CHILD,
    JSON.stringify({ healthy, ...plan }),
  ];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, flags, {
    timeout: 25_000,
    env: {},
  });
  expect(stderr).toBe('');
  const report = JSON.parse(stdout);
  expect(report).toMatchObject({ healthy: ['ok', 'ok'], listeners: 0 });
  expect(report.peakMemory).toBeLessThan(300 * MiB);
  return report.outcomes;
}

/** Sends `start`, then `unit` until the client leaves. */
function startEndless(start, unit) {
  const block = Buffer.from(unit.repeat(Math.ceil(16384 / unit.length)), 'latin1');
  return startScripted((socket) => {
    socket.write(start, 'latin1');
    new Readable({
      read() {
        this.push(block);
      },
    }).pipe(socket);
  });
}

const zeros = (count) => Readable.from(Array(count).fill(Buffer.alloc(MiB)));
const quickBrotli = createBrotliCompress({ params: { [constants.BROTLI_PARAM_QUALITY]: 2 } });
// A block that ends in a flush can be repeated, which is much quicker than compressing it all.
const block = deflateRawSync(Buffer.alloc(MiB), { finishFlush: constants.Z_FULL_FLUSH });
const gzipped = Buffer.concat([gzipSync('').subarray(0, 10), ...Array(512).fill(block)]);
const BOMBS = [
  ['gzip', gzipped],
  ['gzip, gzip', gzipSync(gzipped)],
  ['br', await buffer(zeros(runs(16, 512)).pipe(quickBrotli))],
];

describe.each(['sockets', 'streams'])('on %s', (kind) => {
  test('a server that sends past each limit without end is refused', async () => {
    const cases = [
      ['StatusLineTooLong', 'HTTP/1.1 200 ', 'x'],
      ['HeaderLineTooLong', `${START}A: `, 'x'],
      ['HeaderLineTooLong', `${START}A: b\r\n`, ' c\r\n'],
      ['TooManyHeaders', START, 'A: b\r\n'],
      ['HeadersTooLarge', START, `A: ${'b'.repeat(9000)}\r\n`],
      ['TooManyInterimResponses', '', 'HTTP/1.1 100 Continue\r\n\r\n'],
      ['ChunkSizeLineTooLong', `${CHUNKED}1;`, 'x'],
      ['ChunkSizeLineTooLong', CHUNKED, `1;${'x'.repeat(1000)}\r\na\r\n`],
      ['TooManyHeaders', `${CHUNKED}0\r\n`, 'A: b\r\n'],
      ['MessageTooLong', `${START}\r\n`, 'x'],
      ['MessageTooLong', CHUNKED, '1\r\nx\r\n'],
      ['BadContentEncoding', `${START}Content-Encoding: deflate\r\n\r\n\x03\x00`, 'x'],
    ];
    const servers = await Promise.all(cases.map(([, start, unit]) => startEndless(start, unit)));
    const options = { limits: { maxMessageSize: MiB } };
    const outcomes = await runChild({ kind, options, urls: servers.map(({ url }) => url) });
    expect(outcomes).toEqual(cases.map(([code]) => code));
  });

  test('a small body that expands hugely is not decoded ahead of its reader, and stops at a cap', async () => {
    const bombs = BOMBS.filter(([coding]) => kind === 'sockets' || coding !== 'br');
    const servers = await Promise.all(
      bombs.map(([coding, bytes]) =>
        startScripted(
          `${START}Content-Encoding: ${coding}\r\nContent-Length: ${bytes.length}\r\n\r\n${textOf(bytes)}`,
        ),
      ),
    );
    const [urls, options] = [servers.map(({ url }) => url), { maxDecodedSize: 4 * MiB }];
    const outcomes = await runChild({ kind, urls, options, dawdle: runs(100, 300) });
    expect(outcomes).toEqual(bombs.map(() => 'MessageTooLong'));
  });

  test('an endless upload to a server that never reads times out', async () => {
    const { url } = await startTcpServer((socket) => socket.pause());
    const plan = { kind, urls: [url], options: { timeouts: { write: 100 } }, upload: 'endless' };
    expect(await runChild(plan)).toEqual(['WriteTimeout']);
  });

  test.each(['resetAndDestroy', 'end'])(
    '%s at every byte of a response is an error',
    async (cut) => {
      const wire = `HTTP/1.1 100 Continue\r\n\r\n${CHUNKED}2\r\nok\r\n0\r\nA: b\r\n\r\n`;
      const { url } = await startScripted((socket, _, head) => {
        const length = Number(/\/(\d+)/.exec(head)[1]);
        if (length === wire.length) return wire;
        socket.write(wire.slice(0, length), () => setTimeout(() => socket[cut](), 1));
      });
      const urls = Array.from({ length: wire.length + 1 }, (_, length) => `${url}/${length}`);
      const outcomes = await runChild({ kind, urls });
      expect(outcomes.pop()).toBe(2);
      expect(outcomes.filter((code) => code !== 'Incomplete' && code !== 'ECONNRESET')).toEqual([]);
    },
  );

  test('a reset at every byte of a request is an error', async () => {
    let allowed = 0;
    const { url } = await startTcpServer((socket) => {
      const length = allowed++;
      if (length === 0) socket.resetAndDestroy();
      socket.on('data', () => socket.bytesRead >= length && socket.resetAndDestroy());
    });
    const outcomes = await runChild({ kind, urls: Array(200).fill(url), upload: 'dripped' });
    expect(outcomes.filter((code) => !/^(ECONNRESET|EPIPE|Incomplete)$/.test(code))).toEqual([]);
  });

  test('a Response that is dropped unread gives up its connection', async () => {
    const { url } = await startEndless(`${START}\r\n`, 'x');
    const plan = { kind, urls: [url, url], options: { maxConnectionsPerOrigin: 1 }, drop: true };
    expect(await runChild(plan)).toEqual([200, 200]);
  });
});

test('idle connections do not keep a process alive', async () => {
  const { url } = await startScripted(OK);
  const plan = {
    kind: 'sockets',
    urls: [url, url],
    options: { timeouts: { idle: 600_000 } },
    leaveOpen: true,
  };
  expect(await runChild(plan)).toEqual([2, 2]);
});
