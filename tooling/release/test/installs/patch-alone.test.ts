import { join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { Consumer } from '../../src/consumer.js';
import { manifestAt, PUBLIC_ENTRIES } from '../../src/packages.js';
import { startRegistry } from '../../src/registry.js';
import { Trial } from '../../src/trial.js';
import { expectToLoad } from './expectations.js';

test('after the next release, a patch of @x/headers reaches users of @x/message alone', async () => {
  const trial = new Trial();
  await trial.releasePending();
  const released = trial.versions;
  const tarballs = await Promise.all(
    ['@x/uri', '@x/headers', '@x/message'].map((name) => trial.pack(name)),
  );
  // The range starts at the version that the package was built with, which has all that it imports.
  expect(tarballs[2].manifest.dependencies['@x/headers']).toBe(`^${released['@x/headers']}`);

  const moved = await trial.release({ '@x/headers': 'patch' });
  expect(Object.keys(moved)).toEqual(['@x/headers']);

  const all = [...inject('packed'), ...tarballs, await trial.pack('@x/headers')];
  const registry = await startRegistry(all);
  onTestFinished(() => registry.close());
  const consumer = new Consumer(join(trial.folder, 'consumer'));
  await consumer.install(registry, '@x/message');
  const installed = (name) => manifestAt(join(consumer.folder, 'node_modules', name)).version;
  expect(installed('@x/message')).toBe(released['@x/message']);
  expect(installed('@x/headers')).toBe(moved['@x/headers']);
  await expectToLoad(
    consumer,
    PUBLIC_ENTRIES.find(({ path }) => path === 'message'),
  );
});
