import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'rolldown';
import { output, runScript } from '../children.js';
import { interleave } from '../measure.js';

/** @import { Suite } from '../rows.js' */

/** @param {readonly string[]} [command] The runtime and its flags. */
async function parserRows(command) {
  const simd = await runScript('parser/speed.js', ['simd'], command);
  const fallback = await runScript('parser/speed.js', ['fallback'], command);
  return simd.toSpliced(3, 0, ...fallback);
}

/**
 * The parser beside llhttp and http-parser-js.
 * @returns {Suite}
 */
export async function* parser() {
  yield* await parserRows();
}

/**
 * The same rows on the other runtimes, which are installed on demand.
 * @returns {Suite}
 */
export async function* runtimes() {
  const { ensureRuntimes } = await import('../../../runtimes/binaries.js');
  const { node24, bun, deno } = await ensureRuntimes();
  const commands = {
    Node: [node24],
    Bun: [bun],
    Deno: [deno, 'run', '--allow-read', '--allow-env'],
  };
  for (const [name, command] of Object.entries(commands)) {
    const version = /\d+\.\d+/.exec(await output(command[0], ['--version']))?.[0];
    for (const row of await parserRows(command)) yield { ...row, runtime: `${name} ${version}` };
  }
}

/** @returns {Suite} */
export async function* uri() {
  yield* await runScript('parser/uri-speed.js');
}

/** @returns {Suite} */
export async function* growth() {
  yield* await runScript('parser/growth.js');
}

/** @returns {Suite} */
export async function* memory() {
  yield* await runScript('parser/memory.js', [], [process.execPath, '--expose-gc']);
}

/** @returns {Suite} */
export async function* size() {
  const input = fileURLToPath(import.meta.resolve('@x/message'));
  const bundle = await build({ input, write: false, output: { minify: true } });
  const value = gzipSync(bundle.output[0].code).length / 1000;
  yield {
    what: '`@x/message` and its imports, minified and gzipped',
    unit: 'kB',
    value,
    limit: 20,
  };

  /** @type {(name: string) => () => Promise<number>} */
  const importing = (name) => () => runScript('parser/import-time.js', [name]);
  const [ours, theirs] = await interleave(['@x/message', 'http-parser-js'].map(importing), 21);
  const what = 'Importing `@x/message`';
  yield { what, unit: 'ms', value: ours, limit: 10, peer: 'http-parser-js', theirs };
}
