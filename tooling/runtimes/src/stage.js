import { cpSync, existsSync, mkdtempSync, realpathSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'rolldown';
import { entriesOf, manifestAt, packagesOf } from '../../checks/src/workspace.js';
import { root } from '../../scripts/workspace.js';

const WORKERD_CONFIG = `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (services = [(name = "smoke", worker = (
  modules = [(name = "worker.js", esModule = embed "worker.bundle.js")],
  compatibilityDate = "2025-09-01",
))]);`;

const PROGRAMS = {
  'main.js': 'console.log(await smoke(entries));',
  'worker.js': 'export default { async test() { console.log(await smoke(entries)); } };',
  'page.js': `const output = document.createElement('output');
    output.textContent = await smoke(entries);
    document.body.append(output);`,
};

/** The entries that must load on every runtime. */
export const PORTABLE_ENTRIES = entriesOf(root)
  .filter(({ needsNode }) => !needsNode)
  .map(({ specifier }) => specifier);

/**
 * Copies what a package depends on from others, at every depth.
 * @param {string} folder
 * @param {string} modules The node_modules folder that holds its dependencies.
 * @param {string} output
 */
function copyDependencies(folder, modules, output) {
  const { dependencies, peerDependencies } = manifestAt(folder);
  for (const name of Object.keys({ ...dependencies, ...peerDependencies })) {
    if (name.startsWith('@x/') || !existsSync(join(modules, name))) continue;
    const real = realpathSync(join(modules, name));
    cpSync(real, join(output, name), { recursive: true, dereference: true });
    // pnpm keeps a package's dependencies beside it.
    copyDependencies(real, real.slice(0, -name.length), output);
  }
}

/** @param {string} modules */
function installLibraries(modules) {
  for (const { folder, manifest } of packagesOf(root)) {
    if (!manifest.exports['.']) continue;
    for (const path of ['package.json', 'dist']) {
      cpSync(join(folder, path), join(modules, manifest.name, path), { recursive: true });
    }
    copyDependencies(folder, join(folder, 'node_modules'), modules);
  }
}

/**
 * Makes a user's project in a new folder: the built packages in node_modules, `main.js` for runtimes
 * that resolve them there, and bundles for those that do not.
 */
export async function stage() {
  const folder = mkdtempSync(join(tmpdir(), 'h1kit-runtimes-'));
  installLibraries(join(folder, 'node_modules'));
  cpSync(join(root, 'tooling/checks/programs'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'workerd.capnp'), WORKERD_CONFIG);
  const prelude = [
    "import { smoke } from './smoke.js';",
    ...PORTABLE_ENTRIES.map((specifier, index) => `import * as entry${index} from '${specifier}';`),
    `const entries = [${PORTABLE_ENTRIES.map((_, index) => `entry${index}`)}];`,
  ];
  for (const [name, code] of Object.entries(PROGRAMS)) {
    writeFileSync(join(folder, name), [...prelude, code].join('\n'));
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
