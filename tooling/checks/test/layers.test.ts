import { expect, test } from 'vitest';
import { layerProblems } from '../src/layers.js';
import { packagesOf, REPOSITORY } from '../src/workspace.js';
import { fixture, packageFiles } from './fixture.js';

const check = (name, index, manifest) =>
  layerProblems(fixture(packageFiles(name, { index }, manifest)));

test('the packages keep to their layers', () => {
  expect(packagesOf(REPOSITORY)).not.toEqual([]);
  expect(layerProblems(REPOSITORY)).toEqual([]);
});

test.each([
  "import '@x/message';",
  "import type { A } from '@x/message/rules';",
  "export * from '@x/message';",
  "export { a } from '@x/message';",
  'await import(`@x/message`);',
  "type A = import('@x/message').A;",
])('finds the upward import in %s', (source) => {
  expect(check('uri', source)).toEqual([
    'packages/uri/src/index.ts imports @x/message, which is not below it',
  ]);
});

test.each(['dependencies', 'peerDependencies', 'optionalDependencies'])(
  'finds a sideways package in %s',
  (field) => {
    expect(check('client', '', { [field]: { '@x/server': '*' } })).toEqual([
      '@x/client depends on @x/server, which is not below it',
    ]);
  },
);

test.each([
  ["import '@x/uri';", 'imports @x/uri, which is not a dependency'],
  ["import 'ws/lib';", 'imports ws, which is not a dependency'],
  ["import '../../uri/a.js';", 'imports ../../uri/a.js, a file outside its package'],
  ['import(name);', 'imports a computed name, which cannot be checked'],
])('refuses %s', (source, fault) => {
  expect(check('message', source, { devDependencies: { ws: '*' } })).toEqual([
    `packages/message/src/index.ts ${fault}`,
  ]);
});

test('refuses a package with no layer', () => {
  expect(check('extra', '')).toEqual(['@x/extra is not in the table of layers']);
});

test('passes declared downward imports, comments and strings', () => {
  const source = `import '@x/uri/deep'; // import '@x/cli'\nconst a = "import '@x/cli'";`;
  expect(check('message', source, { dependencies: { '@x/uri': '*' } })).toEqual([]);
});

test.each([
  ["import type { Socket } from 'node:net';", 'imports node:net, but its package does no I/O'],
  ["import 'timers';", 'imports timers, but its package does no I/O'],
  ['setTimeout(f);', 'uses the timer setTimeout'],
  ['globalThis.setImmediate?.(f);', 'uses the timer setImmediate'],
])('refuses %s in the core, and not above it', (source, fault) => {
  expect(check('connection', source)).toEqual([`packages/connection/src/index.ts ${fault}`]);
  expect(check('transport', source)).toEqual([]);
});

test('only a CommonJS package may embed a devDependency', () => {
  const [source, devDependencies] = ["import '@x/message';", { '@x/message': '*' }];
  const exports = { '.': { default: './dist/index.cjs' } };
  expect(check('parser-compat', source, { devDependencies, exports })).toEqual([]);
  expect(check('parser-compat', source, { devDependencies })).toHaveLength(1);
});
