import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'rolldown';
import { root } from '../../scripts/workspace.js';

const WORKERD_CONFIG = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [(name = "smoke", worker = (
  modules = [(name = "worker.js", esModule = embed "worker.bundle.js")],
  compatibilityDate = "2025-09-01",
))]);`;

const PROGRAMS = {
  'main.js': 'console.log(await smoke());',
  'worker.js': 'export default { async test() { console.log(await smoke()); } };',
  'page.js': `const output = document.createElement('output');
    output.textContent = await smoke();
    document.body.append(output);`,
};

/** @param {string} modules */
function installLibraries(modules) {
  for (const name of readdirSync(join(root, 'packages'))) {
    const folder = join(root, 'packages', name);
    const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    if (!manifest.exports['.']) continue;
    /** @type {(from: string, to: string) => void} */
    const copy = (from, to) =>
      cpSync(join(folder, from), join(modules, to), { recursive: true, dereference: true });
    for (const path of ['package.json', 'dist']) copy(path, join(manifest.name, path));
    for (const dependency of Object.keys(manifest.dependencies ?? {})) {
      if (!dependency.startsWith('@x/')) copy(join('node_modules', dependency), dependency);
    }
  }
}

/**
 * Makes a user's project in a new folder: the built packages in node_modules, `main.js` for runtimes
 * that resolve them there, and bundles for those that do not.
 */
export async function stage() {
  const folder = mkdtempSync(join(tmpdir(), 'h1kit-runtimes-'));
  installLibraries(join(folder, 'node_modules'));
  cpSync(join(root, 'tooling/checks/programs/smoke.js'), join(folder, 'smoke.js'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'workerd.capnp'), WORKERD_CONFIG);
  for (const [name, code] of Object.entries(PROGRAMS)) {
    writeFileSync(join(folder, name), `import { smoke } from './smoke.js';\n${code}`);
  }
  for (const name of ['worker', 'page']) {
    await build({
      input: join(folder, `${name}.js`),
      platform: 'browser',
      output: { file: join(folder, `${name}.bundle.js`), codeSplitting: false, minify: true },
    });
  }
  return folder;
}
