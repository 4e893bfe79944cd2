import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';

const repository = join(import.meta.dirname, '../../..');

test("a dispatcher fits the types of Node's fetch, and of undici 6 and 7", async () => {
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --lib es2023';
  const program = 'packages/client/test/dispatcher/typed-program.ts';
  const args = [...flags.split(' '), '--types', 'node', program];
  const compiled = promisify(execFile)('node_modules/.bin/tsc', args, { cwd: repository });
  const { stdout, code } = await compiled.catch((failure) => failure);
  expect([stdout, code]).toEqual(['', undefined]);
});
