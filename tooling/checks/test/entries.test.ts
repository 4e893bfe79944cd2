import { expect, test } from 'vitest';
import { entryProblems } from '../src/entries.js';
import { REPOSITORY } from '../src/workspace.js';
import { fixture, packageFiles } from './fixture.js';

const README = '`@x/uri/extra` has `shared`.';

function check(extra, { readme = README, manifest = {} } = {}) {
  const files = packageFiles('uri', { extra }, manifest);
  return entryProblems(fixture({ ...files, 'packages/uri/README.md': readme }));
}

test('every entry is public', () => {
  expect(entryProblems(REPOSITORY)).toEqual([]);
});

test('passes an entry whose values are named', () => {
  expect(check("export { shared, type A } from './a.js'; export interface B {}")).toEqual([]);
});

test.each([
  ['export const share = 1;', {}, 'exports what its README does not name: share'],
  ["export { a as b } from './a.js';", {}, 'exports what its README does not name: b'],
  ['/** @internal */ export const shared = 1;', {}, 'hides a name from its declarations'],
  ['', { readme: '' }, 'is not in its README'],
])('refuses %j with %j', (source, options, fault) => {
  expect(check(source, options)).toEqual([`@x/uri/extra ${fault}`]);
});

test.each(['./internal', './node/internals', './_shared'])('refuses the name %s', (subpath) => {
  const manifest = { exports: { [subpath]: { default: './dist/extra.js' } } };
  expect(check('', { manifest })).toEqual([expect.stringContaining('as if it were not public')]);
});
