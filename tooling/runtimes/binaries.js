import { fileURLToPath } from 'node:url';
import { ensureTools } from '../scripts/workspace.js';

/** @param {string} path */
const installed = (path) => fileURLToPath(new URL(`node_modules/${path}`, import.meta.url));

/** Installs the pinned runtimes if they are missing, and gives the path of each one's binary. */
export function ensureRuntimes() {
  ensureTools('tooling/runtimes');
  // Whatever the caller starts inherits these: no update check from Deno, no crash report from Bun.
  Object.assign(process.env, { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' });
  return {
    node24: installed('node/bin/node'),
    bun: installed('bun/bin/bun.exe'),
    deno: installed('deno/deno'),
    workerd: installed('workerd/bin/workerd'),
  };
}
