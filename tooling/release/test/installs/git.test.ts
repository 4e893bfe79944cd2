import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { root } from '../../../scripts/workspace.js';
import { command } from '../../src/command.js';
import { Consumer } from '../../src/consumer.js';
import { PUBLIC_ENTRIES } from '../../src/packages.js';
import { startRegistry } from '../../src/registry.js';
import { expectToLoad, testWholeKit } from './expectations.js';

const emptyRegistry = await startRegistry();

describe('npm install from git, of the last commit', () => {
  const scratch = mkdtempSync(join(tmpdir(), 'h1kit-git-'));
  const consumer = new Consumer(join(scratch, 'project'), 'h1kit');

  beforeAll(async () => {
    const commit = (await command(root, 'git', 'rev-parse', 'HEAD')).trim();
    await consumer.install(emptyRegistry, `git+${pathToFileURL(join(root, '.git'))}#${commit}`);
  });

  afterAll(() => {
    emptyRegistry.close();
    rmSync(scratch, { recursive: true });
  });

  test('needs no @x package from a registry', () => {
    expect(emptyRegistry.requests).toEqual([]);
  });

  test.each(PUBLIC_ENTRIES)('gives $path by import and require', (entry) =>
    expectToLoad(consumer, entry),
  );

  testWholeKit(consumer, emptyRegistry);
});
