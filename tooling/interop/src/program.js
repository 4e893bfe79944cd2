// Finds and runs the programs that the suites test against.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { closedPort } from '@x/testing';

/** @import { Readable } from 'node:stream' */

const START_TIMEOUT = 30_000;
const STOP_TIMEOUT = 5000;

/**
 * The path of a program. A plain user's PATH lacks the sbin folders, so they are searched too.
 * @param {string} name
 * @param {string} debianPackage
 * @param {readonly string[]} [alsoIn]
 */
export function findProgram(name, debianPackage, alsoIn = []) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin', ...alsoIn];
  const path = folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
  if (path) return path;
  throw new Error(`${name} is not installed. On Debian: apt-get install ${debianPackage}`);
}

/**
 * Starts a server in the foreground, and waits until it accepts connections on 127.0.0.1.
 * `configure({ folder, port })` writes its files and returns its arguments.
 * `output()` is all that it has printed, and `stop()` ends it and removes the folder.
 * @param {string} path
 * @param {(place: { folder: string, port: number }) => string[]} configure
 */
export async function startDaemon(path, configure) {
  const port = await closedPort();
  const folder = mkdtempSync(join(tmpdir(), 'h1kit-interop-'));
  const removeFolder = () => rmSync(folder, { recursive: true, force: true });
  // A daemon that root starts goes on as another user, who must read its files.
  chmodSync(folder, 0o755);
  /** @type {import('node:child_process').ChildProcessByStdio<null, Readable, Readable>} */
  let child;
  try {
    child = spawn(path, configure({ folder, port }), { stdio: ['ignore', 'pipe', 'pipe'] });
    await once(child, 'spawn');
  } catch (error) {
    removeFolder();
    throw error;
  }
  /** @type {Buffer[]} */
  const printed = [];
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => printed.push(text));
  const output = () => Buffer.concat(printed).toString();
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);

  async function stop() {
    // Asked first, because a killed Squid leaves its shared memory behind.
    child.kill('SIGTERM');
    const timer = setTimeout(kill, STOP_TIMEOUT);
    await exited;
    clearTimeout(timer);
    process.off('exit', kill);
    removeFolder();
  }

  const deadline = Date.now() + START_TIMEOUT;
  while (!(await accepts(port))) {
    if (child.exitCode !== null || child.signalCode !== null || Date.now() > deadline) {
      await stop();
      throw new Error(`${path} did not start:\n${output()}`);
    }
    await sleep(25);
  }
  return { port, folder, pid: child.pid, output, stop };
}

/** @param {number} port */
async function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  try {
    await once(socket, 'connect');
    return true;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
