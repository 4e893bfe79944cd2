// Every ```js block in the docs runs as its own ES module, from the repository root, and must exit
// with 0 by itself. It can import this package's devDependencies. A ```ts block is not run.
//
// A `//` comment on the line where a `console.log(...)` call ends is what that call prints:
//
//   console.log(response.statusCode); // 200
//
// The comment must equal the call's whole output or one whole line of it, on at least one of the
// times that it runs. A run of white space counts as one space. Put remarks on a line of their own.
//
// A block whose first line is a file name, as in `// server.js`, can be imported by the later blocks
// of its page, as './server.js'.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { text as readText } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { Visitor } from 'rolldown/utils';
import { pagesOf, tokensOf } from './markdown.js';
import { nameOf, parse, propertyOf } from './references.js';

const MODULES = fileURLToPath(new URL('../node_modules', import.meta.url));
const RECORDER = new URL('record-logs.js', import.meta.url).href;

/**
 * @typedef {object} Example
 * @property {string} code
 * @property {Record<string, string>} [files] The named blocks before it.
 */

/**
 * @typedef {object} RunOptions
 * @property {string} cwd
 * @property {string} [modules] The node_modules folder to import from.
 * @property {number} [timeout]
 */

/**
 * Each runnable block of the docs, named by its file and line.
 * @param {string} root
 */
export function examplesOf(root) {
  return pagesOf(root).flatMap((page) =>
    examplesIn(page).map(({ line, ...example }) => ({
      name: `${relative(root, page)}:${line}`,
      ...example,
    })),
  );
}

/**
 * Each runnable block of one page.
 * @param {string} page
 */
export function examplesIn(page) {
  /** @type {Record<string, string>} */
  const named = {};
  return tokensOf(page)
    .filter(({ type, info }) => type === 'fence' && /^\s*(?:js|javascript)(?:\s|$)/.test(info))
    .map(({ content: code, map }) => {
      const files = { ...named };
      const fileName = /^\/\/ ([\w-]+\.[cm]?js)\n/.exec(code)?.[1];
      if (fileName) named[fileName] = code;
      return { line: (map?.[0] ?? 0) + 1, code, files };
    });
}

/**
 * Runs an example, and gives a line for each way in which it fails.
 * @param {Example} example
 * @param {RunOptions} options
 */
export async function exampleProblems({ code, files }, { timeout = 20_000, ...options }) {
  const claims = claimsOf(code);
  const recorded = claims.reduceRight(
    (text, { callee }, id) =>
      `${text.slice(0, callee.start)}recordedLog(${id})${text.slice(callee.end)}`,
    code,
  );
  const { killed, status, stderr, records } = await run(
    { code: recorded, files },
    { ...options, timeout },
  );
  if (killed) return [`did not end within ${timeout} ms`];
  if (status !== 0) return [`exited with ${status}\n${stderr}`];
  if (/^\(node:\d+\) .*Warning/m.test(stderr)) return [`warned\n${stderr}`];

  /** @type {{ id: number, text: string }[]} */
  const logs = records
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  return claims.flatMap(({ expected }, id) => {
    const printed = logs.filter((log) => log.id === id).map(({ text }) => text);
    const candidates = printed.flatMap((text) => [text, ...text.split('\n')]).map(squeeze);
    return candidates.includes(expected)
      ? []
      : [`expected ${JSON.stringify(expected)} but printed ${JSON.stringify(printed)}`];
  });
}

/**
 * The `console.log` calls that a comment follows, in source order.
 * @param {string} code
 */
function claimsOf(code) {
  const { program, comments } = parse('example.mjs', code);
  /** @type {import('rolldown/utils').ESTree.CallExpression[]} */
  const calls = [];
  new Visitor({
    CallExpression(call) {
      const { callee } = call;
      const isOnConsole = callee.type === 'MemberExpression' && nameOf(callee.object) === 'console';
      if (isOnConsole && propertyOf(callee) === 'log') calls.push(call);
    },
  }).visit(program);
  return comments
    .flatMap(({ type, start, value }) => {
      const lineStart = code.lastIndexOf('\n', start);
      const call = calls.findLast(({ end }) => end > lineStart && end <= start);
      return type === 'Line' && call ? [{ callee: call.callee, expected: squeeze(value) }] : [];
    })
    .sort((a, b) => a.callee.start - b.callee.start);
}

/**
 * @param {Example} example
 * @param {RunOptions} options
 */
async function run({ code, files }, { cwd, timeout, modules = MODULES }) {
  const folder = mkdtempSync(join(tmpdir(), 'h1kit-example-'));
  try {
    const all = { ...files, 'package.json': '{ "type": "module" }', 'example.mjs': code };
    for (const [name, content] of Object.entries(all)) writeFileSync(join(folder, name), content);
    symlinkSync(modules, join(folder, 'node_modules'), 'junction');
    // The machine's proxy settings must not steer an example away from loopback.
    const variables = Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name));
    const child = spawn(process.execPath, ['--import', RECORDER, join(folder, 'example.mjs')], {
      cwd,
      timeout,
      env: Object.fromEntries(variables),
      killSignal: 'SIGKILL',
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    });
    const outputs = /** @type {import('node:stream').Readable[]} */ (child.stdio.slice(2));
    const [[status, signal], stderr, records] = await Promise.all([
      once(child, 'close'),
      readText(outputs[0]),
      readText(outputs[1]),
    ]);
    return { killed: child.killed, status: status ?? signal, stderr, records };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** @param {string} text */
function squeeze(text) {
  return text.replace(/\s+/g, ' ').trim();
}
