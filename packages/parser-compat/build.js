// Builds one CommonJS file that holds the engine too. The users of http-parser-js `require` it,
// some under loaders that cannot require an ES module, and its settings must exist only once.
import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'rolldown';

const DECLARED = ['index', 'types', 'http-parser', 'methods'];

rmSync('dist', { recursive: true, force: true });
await build({
  input: 'src/index.ts',
  platform: 'neutral',
  optimization: { inlineConst: true },
  output: { file: 'dist/index.cjs', format: 'cjs', sourcemap: true, comments: { jsdoc: false } },
});

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
const flags = ['--emitDeclarationOnly', '--declarationMap', 'false', '--outDir', 'dist/esm'];
const tsc = spawnSync(process.execPath, [join(typescript, 'bin/tsc'), ...flags], {
  stdio: 'inherit',
});
process.exitCode = tsc.status ?? 1;
for (const name of DECLARED) {
  const text = readFileSync(`dist/esm/${name}.d.ts`, 'utf8');
  writeFileSync(`dist/${name}.d.cts`, text.replace(/(from '\.[^']+)\.js'/g, "$1.cjs'"));
}
rmSync('dist/esm', { recursive: true });
