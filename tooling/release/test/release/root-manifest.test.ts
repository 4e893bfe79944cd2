import { expect, test } from 'vitest';
import { root } from '../../../scripts/workspace.js';
import { manifestAt } from '../../src/packages.js';
import { rootManifest } from '../../src/root-manifest.js';

test('the root package has the entries and the dependencies of all the packages', () => {
  expect(manifestAt(root), 'Run `npm run api`, then `npx pnpm install`').toEqual(rootManifest());
});
