// Captures a test's own traffic, and asks tshark what is in a capture.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { startTcpServer } from '@x/testing';
import { onTestFinished, vi } from 'vitest';
import { findProgram } from './program.js';

const WAITING = { timeout: 20_000, interval: 20 };
const LAST_WORDS = 'The capture may end here.';

/**
 * Runs tcpdump while `work` does, on these ports of loopback alone, and writes the capture to a file.
 * @param {{ file: string, ports: readonly number[], flags: readonly string[] }} capture
 * @param {() => Promise<unknown>} work
 */
export async function captureWhile({ file, ports, flags }, work) {
  const last = await startTcpServer((socket) => socket.resume());
  const wanted = [...ports, last.port].map((port) => `port ${port}`).join(' or ');
  const filter = `tcp and (host 127.0.0.1 or host ::1) and (${wanted})`;
  const args = [...flags, '-p', '-U', '--immediate-mode', '-B', '131072', '-w', '-', filter];
  const child = spawn(findProgram('tcpdump', 'tcpdump'), args);
  onTestFinished(() => void child.kill());
  const closed = once(child, 'close');
  /** @type {Buffer[]} */
  const pieces = [];
  let printed = '';
  child.stdout.on('data', (piece) => pieces.push(piece));
  child.stderr.on('data', (text) => {
    printed += text;
  });
  await Promise.race([closed, vi.waitUntil(() => printed.includes('listening on'), WAITING)]);
  if (child.exitCode !== null) {
    const remedy = 'Run as root, or "setcap cap_net_raw+ep" the program.';
    throw new Error(`tcpdump cannot capture. ${remedy}\n${printed}`);
  }
  await work();
  // Packets reach tcpdump in order, so once it has written these words it has written all.
  connect(last.port, last.host).end(LAST_WORDS);
  await vi.waitUntil(() => Buffer.concat(pieces).includes(LAST_WORDS), WAITING);
  child.kill('SIGINT');
  await closed;
  if (!/^0 packets dropped by kernel/m.test(printed))
    throw new Error(`tcpdump lost packets:\n${printed}`);
  writeFileSync(`${file}.all`, Buffer.concat(pieces));
  await wireshark(
    'tshark',
    '-r',
    `${file}.all`,
    '-Y',
    `tcp.port != ${last.port}`,
    '-F',
    'pcap',
    '-w',
    file,
  );
}

/**
 * Runs one of Wireshark's programs, and gives what it printed.
 * @param {'tshark' | 'editcap' | 'mergecap'} program
 * @param {readonly string[]} args
 */
export async function wireshark(program, ...args) {
  const { stdout } = await promisify(execFile)(findProgram(program, 'tshark'), args);
  return stdout;
}

/**
 * The messages that tshark finds, each as `STREAM PORT METHOD` or `STREAM PORT STATUS`.
 * @param {string} file
 * @param {readonly number[]} ports Those that serve HTTP.
 */
export async function tsharkMessages(file, ports) {
  const fields = ['tcp.stream', 'tcp.srcport', 'http.request.method', 'http.response.code'];
  const table = await wireshark(
    'tshark',
    ...['-n', '-r', file, '-o', 'tcp.reassemble_out_of_order:TRUE'],
    ...ports.flatMap((port) => ['-d', `tcp.port==${port},http`]),
    ...['-Y', 'http.request or http.response', '-T', 'fields'],
    ...fields.flatMap((field) => ['-e', field]),
  );
  return table.split('\n').flatMap((row) => {
    const [stream, port, ...lists] = row.split('\t');
    return (lists.join(',').match(/\w+/g) ?? []).map((word) => `${stream} ${port} ${word}`);
  });
}
