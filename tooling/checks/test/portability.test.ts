import { expect, test } from 'vitest';
import { portabilityProblems } from '../src/portability.js';
import { REPOSITORY } from '../src/workspace.js';
import { fixture, packageFiles } from './fixture.js';

const check = (sources, more) =>
  portabilityProblems(fixture({ ...packageFiles('client', sources), ...more }));

/** Each of these asks the runtime first. The runtimes suite shows that it loads without Node. */
const ASKING_FIRST = [
  // A quicker copy between bytes and text.
  /reaches Buffer in packages\/headers\/src\/text\/native-latin1\.ts$/,
  // An async context for each exchange, where the runtime has such a thing.
  /reaches node:async_hooks in packages\/transport\/src\/context\.ts$/,
  // A PAC file runs in a thread. Without one, it is refused with a clear error.
  /^@x\/proxy\/pac reaches node:\w+ in packages\/proxy\/src\/pac\//,
];

test('no main entry needs Node', async () => {
  const problems = await portabilityProblems(REPOSITORY);
  const unlisted = problems.filter((problem) => !ASKING_FIRST.some((use) => use.test(problem)));
  const stale = ASKING_FIRST.filter((use) => !problems.some((problem) => use.test(problem)));
  expect({ unlisted, stale }).toEqual({ unlisted: [], stale: [] });
});

test.each([
  ["import 'node:net';", 'node:net'],
  ["import 'fs/promises';", 'fs/promises'],
  ["import type { Socket } from 'node:net';", 'node:net'],
  ["export const load = () => import('node:zlib');", 'node:zlib'],
  ["process.getBuiltinModule('node:crypto');", 'node:crypto'],
  ["Buffer.from('a');", 'Buffer'],
  ['export let a: Buffer;', 'Buffer'],
  ['const { Buffer } = globalThis;', 'Buffer'],
  ['(globalThis as Host).Buffer;', 'Buffer'],
  ["globalThis['Buffer'];", 'Buffer'],
])('finds %s behind an entry', async (deep, name) => {
  expect(await check({ extra: "import './deep.js';", deep })).toEqual([
    `@x/client/extra reaches ${name} in packages/client/src/deep.ts`,
  ]);
});

test('follows imports into other packages, ours or not', async () => {
  const others = {
    ...packageFiles('proxy', { node: "import 'node:tls';" }),
    'node_modules/other/index.js': "require('os');",
  };
  expect(await check({ index: "import '@x/proxy/node'; import 'other';" }, others)).toEqual([
    '@x/client reaches node:tls in packages/proxy/src/node.ts',
    '@x/client reaches os in node_modules/other/index.js',
  ]);
});

test('fails where it cannot follow an import', async () => {
  expect(await check({ index: "import 'gone';" })).toEqual(['@x/client cannot resolve gone']);
});

test('passes /node, comments, strings and properties', async () => {
  const index = "// import 'node:fs'\nexport const a = { Buffer: 'Buffer' }.Buffer + ArrayBuffer;";
  expect(await check({ index, node: "import 'node:net'; Buffer.alloc(1);" })).toEqual([]);
});
