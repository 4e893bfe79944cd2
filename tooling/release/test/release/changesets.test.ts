import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { embeddedIn } from '../../../checks/src/workspace.js';
import { manifestAt, PACKAGES } from '../../src/packages.js';
import { Trial } from '../../src/trial.js';

/** Applies one changeset to packages that are all at `version`, and gives the versions that moved. */
async function release(version, name, bump) {
  const trial = new Trial(version);
  return { copy: trial.folder, moved: await trial.release({ [name]: bump }) };
}

test.each([
  ['1.0.0', 'patch', '1.0.1'],
  ['1.0.0', 'minor', '1.1.0'],
  ['0.1.0', 'patch', '0.1.1'],
])('from %s, a %s stays in range and moves no dependent', async (from, bump, to) => {
  const { copy, moved } = await release(from, '@x/headers', bump);
  expect(moved).toEqual({ '@x/headers': to });
  expect(readFileSync(join(copy, 'packages/headers/CHANGELOG.md'), 'utf8')).toContain('A change.');
});

test.each([
  ['1.0.0', 'major', '2.0.0', '1.0.1'],
  ['0.1.0', 'minor', '0.2.0', '0.1.1'],
])('from %s, a %s leaves the range and moves direct dependents', async (from, bump, to, patch) => {
  const dependents = PACKAGES.filter(({ manifest }) => manifest.dependencies?.['@x/connection']);
  expect(dependents.map(({ name }) => name)).toContain('@x/server');
  const { copy, moved } = await release(from, '@x/connection', bump);
  expect(moved).toEqual({
    '@x/connection': to,
    ...Object.fromEntries(dependents.map(({ name }) => [name, patch])),
  });
  expect(manifestAt(join(copy, 'tooling/bench')).version).toBe('0.0.0');
});

test('the pending changesets leave every package where a caret range admits a patch', async () => {
  const trial = new Trial();
  await trial.releasePending();
  // `^0.0.1` admits nothing but 0.0.1.
  const pinned = Object.entries(trial.versions).filter(([, version]) => version.startsWith('0.0.'));
  expect(pinned, 'Give each of these a minor changeset').toEqual([]);
});

test('the pending changesets release each package that embeds one that they release', async () => {
  const moved = await new Trial().releasePending();
  const withDependencies = (name) => {
    const { manifest } = PACKAGES.find((candidate) => candidate.name === name) ?? {};
    return [name, ...Object.keys(manifest?.dependencies ?? {}).flatMap(withDependencies)];
  };
  const embedders = PACKAGES.filter(({ manifest }) => embeddedIn(manifest).length > 0);
  expect(embedders.map(({ name }) => name)).toContain('@x/parser-compat');
  const stale = embedders.filter(
    ({ name, manifest }) =>
      !moved[name] &&
      embeddedIn(manifest)
        .flatMap(withDependencies)
        .some((part) => moved[part]),
  );
  expect(
    stale.map(({ name }) => name),
    'Give each of these a patch changeset',
  ).toEqual([]);
});
