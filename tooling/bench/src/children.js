// Each measurement runs in a process of its own, which prints one line of JSON.
import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { ensureRuntimes } from '../../runtimes/binaries.js';

/** @import { ChildProcess } from 'node:child_process' */

const MAX_TIME = 600_000;

/** @param {string} name A path from this folder. */
export const scriptPath = (name) => fileURLToPath(new URL(name, import.meta.url));

/**
 * Runs a program to its end, and gives what it printed.
 * @param {string} command
 * @param {readonly string[]} args
 */
export async function output(command, args) {
  const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  const { stdout } = await promisify(execFile)(command, args, { env, timeout: MAX_TIME });
  return stdout;
}

/**
 * Runs a script, by default on this Node, and gives its result.
 * @template [Result=import('./rows.js').Row[]]
 * @param {string} name
 * @param {readonly string[]} [args]
 * @param {readonly string[]} [runtime]
 * @returns {Promise<Result>}
 */
export async function runScript(name, args = [], [command, ...flags] = [process.execPath]) {
  return JSON.parse(await output(command, [...flags, scriptPath(name), ...args]));
}

/**
 * Starts the named servers of network/servers.js on loopback for the length of `work`.
 * @template Result
 * @param {readonly string[]} names
 * @param {(servers: { url: string, peakMemory(): Promise<number> }[]) => Promise<Result>} work
 */
export async function withServers(names, work) {
  const children = names.map((name) => {
    const execPath = name === 'bun' ? ensureRuntimes().bun : process.execPath;
    const env = { ...process.env, DO_NOT_TRACK: '1' };
    return fork(scriptPath('network/servers.js'), [name], { execPath, env, timeout: MAX_TIME });
  });
  /**
   * @param {ChildProcess} child
   * @returns {Promise<number>}
   */
  const ask = (child) =>
    new Promise((resolve, reject) => {
      child.once('message', resolve).once('exit', () => reject(new Error('A server has died')));
    });
  try {
    const ports = await Promise.all(children.map(ask));
    return await work(
      children.map((child, index) => ({
        url: `http://127.0.0.1:${ports[index]}/`,
        peakMemory: () => {
          child.send('memory');
          return ask(child);
        },
      })),
    );
  } finally {
    await Promise.all(children.map((child) => child.kill() && once(child, 'exit')));
  }
}
