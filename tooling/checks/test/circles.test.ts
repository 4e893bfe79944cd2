import { expect, test } from 'vitest';
import { circleProblems } from '../src/circles.js';
import { REPOSITORY } from '../src/workspace.js';
import { fixture, packageFiles } from './fixture.js';

const check = (sources) =>
  circleProblems(fixture(packageFiles('uri', sources))).map((line) =>
    line.replaceAll('packages/uri/src/', ''),
  );

test('no file imports itself by way of others', () => {
  expect(circleProblems(REPOSITORY)).toEqual([]);
});

test('finds a circle through folders, types and re-exports', () => {
  const sources = {
    a: "import './deep/b.js';",
    'deep/b': "import type { C } from '../c.js';",
    c: "export * from './a.js';",
  };
  expect(check(sources)).toEqual(['a.ts -> deep/b.ts -> c.ts -> a.ts']);
});

test('passes two ways to one file', () => {
  expect(check({ a: "import './b.js'; import './c.js';", b: "import './c.js';", c: '' })).toEqual(
    [],
  );
});
