// The rules for examples and their output comments are at the top of ../src/examples.js.
import { describe, expect, test } from 'vitest';
import { exampleProblems, examplesOf } from '../src/examples.js';
import { packagesOf, REPOSITORY } from '../src/workspace.js';
import { fixture, packageFiles } from './fixture.js';

const check = (code, timeout) => exampleProblems({ code }, { cwd: REPOSITORY, timeout });

describe.concurrent('the example at', () => {
  for (const example of examplesOf(REPOSITORY)) {
    test(example.name, async () => {
      expect(await exampleProblems(example, { cwd: REPOSITORY })).toEqual([]);
    });
  }
});

test('finds the js blocks of every page', () => {
  const root = fixture({
    ...packageFiles('uri', {}),
    'README.md': '```ts\na\n```\n\n```json\n1\n```\n\n```js\nb\n```',
    'packages/uri/README.md': '- item\n\n  ```js\n  c\n  ```',
    'docs/deep/page.md': '```js\nd\n```',
  });
  expect(examplesOf(root)).toMatchObject([
    { name: 'README.md:9', code: 'b\n' },
    { name: 'packages/uri/README.md:3', code: 'c\n' },
    { name: 'docs/deep/page.md:1', code: 'd\n' },
  ]);
});

test('a block that starts with a file name can be imported by later blocks', async () => {
  const blocks = [
    '// a.js\nexport const a = 1;',
    "import { a } from './a.js'; console.log(a); // 1",
  ];
  const page = blocks.map((code) => `\`\`\`js\n${code}\n\`\`\`\n`).join('');
  const [first, second] = examplesOf(fixture({ 'README.md': page }));
  expect(first.files).toEqual({});
  expect(await exampleProblems(second, { cwd: REPOSITORY })).toEqual([]);
});

test('an example runs from the root and can import every library', async () => {
  const ours = packagesOf(REPOSITORY).filter(({ manifest }) => manifest.exports['.']);
  const names = [...ours.map(({ manifest }) => manifest.name), 'hono', 'ws', 'undici'];
  const imports = names.map((name) => `import '${name}';`).join('');
  expect(await check(`${imports} (await import('node:fs')).statSync('turbo.json');`)).toEqual([]);
});

test('an example fails if it throws, exits badly, warns or does not end', async () => {
  expect(await check("throw new Error('broken');")).toEqual([
    expect.stringContaining('Error: broken'),
  ]);
  expect(await check('process.exitCode = 3;')).toEqual(['exited with 3\n']);
  expect(await check("process.emitWarning('old');")).toEqual([expect.stringMatching(/^warned/)]);
  expect(await check('setTimeout(() => {}, 60_000);', 200)).toEqual(['did not end within 200 ms']);
});

test.each([
  ['console.log(200); // 20', 'expected "20" but printed ["200"]'],
  ['console.log(1);\nconsole.log(2); // 1', 'expected "1" but printed ["2"]'],
  ['console.log(\n  2,\n); // 1', 'expected "1" but printed ["2"]'],
  ['if (false) console.log(1); // 1', 'expected "1" but printed []'],
])('the output comment in %j fails', async (code, problem) => {
  expect(await check(code)).toEqual([problem]);
});

test('true output comments pass, and other comments are not output', async () => {
  const code = `
    console.log('é😀 http://a'); // é😀 http://a
    setTimeout(() => console.log({ a: 1 })); // { a: 1 }
    console.log('one\\r\\ntwo'); // one two
    console.log('http://b');
    // A remark.
    const a = 1; // Another.`;
  expect(await check(code)).toEqual([]);
});
