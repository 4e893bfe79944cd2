import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../../scripts/workspace.js';
import { TYPE_SETUPS } from '../../src/consumer.js';
import { manifestAt, PUBLIC_ENTRIES } from '../../src/packages.js';

/** The installed entry exports what the one in the checkout does, however it is loaded. */
export async function expectToLoad(consumer, entry) {
  const built = createRequire(import.meta.url)(join(entry.folder, entry.target.default));
  for (const how of ['import', 'require']) {
    // Node adds these when CommonJS is imported.
    const names = (await consumer.exportsOf(entry, how)).filter(
      (name) => name !== 'default' && name !== 'module.exports',
    );
    expect(names, how).toEqual(Object.keys(built).sort());
  }
}

/** What holds wherever all the packages are installed. */
export function testWholeKit(consumer, registry) {
  test('h1 reads a capture with the SIMD scanner', async () => {
    const capture = join(root, 'samples/captures/request-chromium-page.http');
    expect(JSON.parse(await consumer.h1('inspect', '--json', capture)).method).toBe('GET');
    expect(await consumer.h1('--version')).toMatch(/\d+\.\d+\.\d+.*simd/is);
  });

  test('h1 writes its page', async () => {
    expect(await consumer.h1('page', '--output', '-')).toMatch(/^<!doctype html>.*<script/is);
  });

  test('a PAC file says what it needs, and runs once that is installed', async () => {
    const [[name, range]] = Object.entries(manifestAt(root).peerDependencies);
    expect(await consumer.resolveByPac()).toContain(`npm install ${name}`);
    await consumer.install(registry, `${name}@${range}`);
    expect(await consumer.resolveByPac()).toContain('http://a.test:1');
  });

  test('every entry has the same HttpError', async () => {
    const matches = await consumer.errorMatches(PUBLIC_ENTRIES);
    expect(matches).toMatchObject({ headers: true, 'server/node': true, 'client/node': true });
    expect(Object.values(matches)).not.toContain(false);
  });

  test.each(TYPE_SETUPS)('a strict program compiles on %s with %s', async (compiler, platform) => {
    expect(await consumer.compile(PUBLIC_ENTRIES, compiler, platform)).toBe('');
  });
}
