// Installs and builds the workspace when it is out of date, with nothing but Node and npm.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** @typedef {{ inputs: string[], outputs: string[] }} Files Paths from the root. */

/** The root of the repository. */
export const root = fileURLToPath(new URL('../..', import.meta.url));

/**
 * The environment for tools: the workspace's own come first, and none reports home.
 * @type {NodeJS.ProcessEnv}
 */
export const env = {
  ...process.env,
  PATH: join(root, 'node_modules', '.bin') + delimiter + process.env.PATH,
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
  TURBO_TELEMETRY_DISABLED: '1',
  TURBO_NO_UPDATE_NOTIFIER: '1',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

/**
 * Runs a command, by default in the root, and gives its exit status.
 * @param {string} command
 * @param {readonly string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run(command, args, options = {}) {
  const shell = process.platform === 'win32';
  const result = spawnSync(command, args, { cwd: root, env, stdio: 'inherit', shell, ...options });
  if (result.error) console.error(`Could not run ${command}: ${result.error.message}`);
  return result.status ?? 1;
}

/** @param {string} path */
function entriesAt(path) {
  return existsSync(join(root, path)) ? readdirSync(join(root, path), { withFileTypes: true }) : [];
}

/** @param {string} path */
function foldersAt(path) {
  return entriesAt(path)
    .filter((entry) => entry.isDirectory())
    .map((entry) => join(path, entry.name));
}

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesAt(path) {
  return entriesAt(path).flatMap((entry) => {
    if (entry.name === 'node_modules' || entry.name === '.turbo') return [];
    return entry.isDirectory() ? filesAt(join(path, entry.name)) : [join(path, entry.name)];
  });
}

/**
 * Changes when an input is edited, or when an output comes or goes.
 * @param {Files} files
 */
function digest({ inputs, outputs }) {
  /** @param {string} path */
  const exists = (path) => existsSync(join(root, path));
  const hash = createHash('sha256').update(outputs.filter(exists).join('\n'));
  for (const path of inputs.filter(exists)) {
    hash.update(path).update(readFileSync(join(root, path)));
  }
  return hash.digest('hex');
}

/**
 * Runs a set-up command, with its output on stderr, unless it last ran on these same files.
 * @param {{ name: string, folder?: string, files(): Files, command: string[] }} step
 */
function runWhenChanged({ name, folder = '.', files, command: [command, ...args] }) {
  const cwd = join(root, folder);
  const stamp = join(cwd, 'node_modules', `.h1kit-${name}`);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === digest(files())) return;
  rmSync(stamp, { force: true });
  // `npm start --silent` is for a clean stdout, and must not hide why set-up failed.
  const { npm_config_loglevel: _silenced, ...audible } = env;
  const status = run(command, args, { cwd, env: audible, stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(`h1kit: the ${name} step failed.`);
    process.exit(status);
  }
  writeFileSync(stamp, digest(files()));
}

/** Leaves every package installed and built. */
export function ensureBuilt() {
  const { packageManager } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const packages = foldersAt('packages');
  /** @param {...string} names */
  const inPackages = (...names) =>
    packages.flatMap((folder) => names.map((name) => join(folder, name)));

  runWhenChanged({
    name: 'install',
    files: () => ({
      inputs: ['pnpm-lock.yaml'],
      outputs: [...inPackages('node_modules'), join('tooling', 'config', 'node_modules')],
    }),
    command: [
      ...['npx', '--yes', packageManager, 'install', '--frozen-lockfile', '--prod=false'],
      // The root's `prepare` may be what called us.
      '--ignore-scripts',
      '--config.confirm-modules-purge=false',
    ],
  });

  runWhenChanged({
    name: 'build',
    files: () => ({
      inputs: [
        'pnpm-lock.yaml',
        ...inPackages('package.json', 'tsconfig.json', 'build.js'),
        ...['tooling/config', ...inPackages('src', 'kernel')].flatMap(filesAt),
      ],
      outputs: inPackages('dist').flatMap(filesAt),
    }),
    command: ['turbo', 'run', 'build', '--output-logs=errors-only'],
  });
}

/**
 * Installs the tools of a folder that is outside the workspace, from its own lockfile.
 * @param {string} folder
 */
export function ensureTools(folder) {
  runWhenChanged({
    name: 'tools',
    folder,
    files: () => ({ inputs: [join(folder, 'package-lock.json')], outputs: [] }),
    command: ['npm', 'ci'],
  });
}
