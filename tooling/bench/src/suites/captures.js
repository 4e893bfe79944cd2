import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, createReadStream, mkdtempSync, openSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { MIXES, writePcap, writeWarc } from '../captures/files.js';
import { scriptPath } from '../children.js';
import { interleave } from '../measure.js';

/** @import { Readable } from 'node:stream' */
/** @import { Suite } from '../rows.js' */

const MEGABYTE = 1e6;
const H1 = scriptPath('../../../packages/cli/dist/h1.js');
const REPORT_PEAK = new URL('../captures/report-peak.js', import.meta.url).href;

/**
 * Runs a program on a file with its output going to another, which must have a line for each message.
 * @param {string} command
 * @param {readonly string[]} args
 * @param {string} file
 * @param {number} messages
 */
async function read(command, args, file, messages) {
  const output = openSync(`${file}.out`, 'w');
  const start = performance.now();
  const child = spawn(command, [...args, file], { stdio: ['ignore', output, 'pipe'] });
  closeSync(output);
  const [printed, [status]] = await Promise.all([
    text(/** @type {Readable} */ (child.stderr)),
    once(child, 'close').catch((cause) => {
      throw new Error(`The capture rows need ${command}`, { cause });
    }),
  ]);
  const seconds = (performance.now() - start) / 1000;
  let lines = 0;
  for await (const piece of createReadStream(`${file}.out`)) {
    for (let at = piece.indexOf(10); at >= 0; at = piece.indexOf(10, at + 1)) lines++;
  }
  assert.deepEqual({ status, lines }, { status: 0, lines: messages }, printed);
  const peak = Number(/^peak (\d+)/m.exec(printed)?.[1]) / MEGABYTE;
  return { rate: statSync(file).size / MEGABYTE / seconds, peak };
}

/** @type {(file: string, messages: number) => ReturnType<typeof read>} */
const h1 = (file, messages) =>
  read(process.execPath, ['--import', REPORT_PEAK, H1, 'inspect', '--json'], file, messages);

/** @type {typeof h1} */
const tshark = (file, messages) => read('tshark', ['-n', '-Y', 'http', '-r'], file, messages);

/**
 * `h1 inspect --json` on large captures and archives.
 * @returns {Suite}
 */
export async function* captures() {
  const folder = mkdtempSync(join(tmpdir(), 'h1kit-bench-'));
  const file = join(folder, 'input');
  try {
    for (const [name, write] of /** @type {const} */ ([
      ['pcap', writePcap],
      ['WARC', writeWarc],
    ])) {
      const quarter = await h1(file, write(file, 250 * MEGABYTE, MIXES.web));
      const whole = await h1(file, write(file, 1000 * MEGABYTE, MIXES.web));
      yield {
        what: `Peak memory of \`h1 inspect\`, 1 GB ${name}`,
        unit: 'MB',
        value: whole.peak,
        limit: 200,
      };
      const what = `Time for each byte of a ${name}, 1 GB over 250 MB`;
      yield { what, unit: 'x', value: quarter.rate / whole.rate, limit: 1.25 };
    }
    for (const [work, size, mix] of /** @type {const} */ ([
      ['`h1 inspect`, 250 MB pcap of bodies up to 80 KB', 250, MIXES.web],
      ['`h1 inspect`, 40 MB pcap of 200-byte bodies', 40, MIXES.small],
    ])) {
      const messages = writePcap(file, size * MEGABYTE, mix);
      const sides = [h1, tshark].map((side) => async () => (await side(file, messages)).rate);
      const [ours, theirs] = await interleave(sides, 2);
      yield {
        work,
        peer: '`tshark -Y http`',
        unit: 'MB/s',
        ours,
        theirs,
        ratio: ours / theirs,
        target: 3,
      };
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
}
