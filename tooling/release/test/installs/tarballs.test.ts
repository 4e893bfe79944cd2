import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, relative } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { exampleProblems, examplesIn } from '../../../checks/src/examples.js';
import { tokensOf } from '../../../checks/src/markdown.js';
import { command, tool } from '../../src/command.js';
import { Consumer } from '../../src/consumer.js';
import { manifestAt, PACKAGES } from '../../src/packages.js';
import { startRegistry } from '../../src/registry.js';
import { expectToLoad, testWholeKit } from './expectations.js';

const scratch = mkdtempSync(join(tmpdir(), 'h1kit-tarballs-'));
const packed = inject('packed');
const tarballOf = (folder) =>
  packed.find(({ manifest }) => manifest.name === manifestAt(folder).name).tarball;
const registry = await startRegistry(packed);

afterAll(() => {
  registry.close();
  rmSync(scratch, { recursive: true });
});

describe.each(PACKAGES)('$name', ({ name, folder, manifest, entries }) => {
  const check = (linter, ...args) =>
    command(scratch, tool(linter, 'tooling/release'), tarballOf(folder), ...args);

  test('packs its licence and README, and no tests', async () => {
    const files = (await command(scratch, 'tar', '-tf', tarballOf(folder))).trim().split('\n');
    const topLevel = [...new Set(files.map((file) => file.split('/')[1]))];
    expect(topLevel.sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json', 'src']);
  });

  test('passes publint', async () => {
    await expect(check('publint', '--strict')).resolves.not.toMatch(/Warnings|Errors/);
  });

  test('passes are-the-types-wrong', async () => {
    // Left on, it would look for `@types/x__*` on the public registry.
    const args = ['--profile', 'esm-only', '--no-definitely-typed'];
    await expect(check('attw', ...args)).resolves.toContain(name);
  });

  describe('installed alone', () => {
    const consumer = new Consumer(join(scratch, basename(folder)));
    // With nothing hoisted, a dependency's dependency cannot hide one that is not declared.
    beforeAll(() => consumer.install(registry, '--install-strategy=nested', name).then(() => {}));

    test('works by import and require', async () => {
      for (const entry of entries) await expectToLoad(consumer, entry);
      if (manifest.bin) expect(await consumer.h1('--version')).toContain(manifest.version);
    });

    test("runs its README's example", async () => {
      const readme = join(consumer.folder, 'node_modules', name, 'README.md');
      if (manifest.bin) return expectCommandToRun(consumer, readme);
      const [example] = examplesIn(readme);
      expect(example.code).toContain(name);
      const options = { cwd: consumer.folder, modules: join(consumer.folder, 'node_modules') };
      expect(await exampleProblems(example, options)).toEqual([]);
    });
  });
});

/** The first block that runs `h1` prints what the next one shows, which may be an error. */
async function expectCommandToRun(consumer, readme) {
  const blocks = tokensOf(readme).filter(({ type }) => type === 'fence');
  const at = blocks.findIndex(({ info, content }) => info === 'sh' && /\bh1 /.test(content));
  const script = `PATH="$PWD/node_modules/.bin:$PATH"; exec 2>&1\n${blocks[at].content}true`;
  expect(await command(consumer.folder, 'sh', '-c', script)).toBe(blocks[at + 1].content);
}

describe('the tarballs together', async () => {
  const emptyRegistry = await startRegistry();
  const consumer = new Consumer(join(scratch, 'together'));

  beforeAll(async () => {
    await consumer.install(emptyRegistry, ...PACKAGES.map(({ folder }) => tarballOf(folder)));
  });
  afterAll(() => emptyRegistry.close());

  // npm asks for a dependency's metadata before it sees that a later tarball supplies it.
  test('supply every @x package themselves', () => {
    const lock = JSON.parse(readFileSync(join(consumer.folder, 'package-lock.json'), 'utf8'));
    const sources = Object.entries(lock.packages)
      .filter(([path]) => path.includes('@x/'))
      .map(([, { resolved }]) => resolved);
    expect(sources.sort()).toEqual(
      PACKAGES.map(({ folder }) => `file:${relative(consumer.folder, tarballOf(folder))}`).sort(),
    );
  });

  testWholeKit(consumer, emptyRegistry);
});
