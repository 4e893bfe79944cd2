import { expect, test } from 'vitest';
import { linkProblems } from '../src/links.js';
import { REPOSITORY } from '../src/workspace.js';
import { fixture, packageFiles } from './fixture.js';

const check = (text) =>
  linkProblems(fixture({ 'README.md': text, 'docs/a b.md': '# The `h1` tool\n# Two\n# Two' }));

test('the links in the docs resolve', () => {
  expect(linkProblems(REPOSITORY)).toEqual([]);
});

test.each([
  ['[a](gone.md)', 'gone.md'],
  ['[![a](gone.svg)](docs)', 'gone.svg'],
  ['[a][b]\n\n[b]: gone.md', 'gone.md'],
  ['| a |\n| - |\n| [a](gone.md) |', 'gone.md'],
  ['<img src="gone.svg">', 'gone.svg'],
  ['[a](#gone)', '#gone'],
  ['[a](docs/a%20b.md#gone)', 'docs/a%20b.md#gone'],
  ['[a](..)', '..'],
])('finds the broken link in %j', (text, link) => {
  expect(check(text)).toEqual([`README.md: ${link}`]);
});

test('passes files, folders, headings, other sites and code', () => {
  const links = '[a](docs/a%20b.md#the-h1-tool) [b](/docs/a%20b.md#two-1) [c](docs/) [d](#top)';
  expect(check(`# Top\n${links} [e](https://example.com/a) \`[f](gone.md)\``)).toEqual([]);
});

test("a package's README links only to itself and to other sites", () => {
  const readme = '# A\n[a](#a) [b](https://example.com) [c](../../README.md) [d](package.json)';
  const files = { ...packageFiles('uri', {}), 'README.md': '', 'packages/uri/README.md': readme };
  expect(linkProblems(fixture(files))).toEqual([
    'packages/uri/README.md: ../../README.md',
    'packages/uri/README.md: package.json',
  ]);
});
