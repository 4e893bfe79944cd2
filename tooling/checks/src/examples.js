// Every ```js block in the docs runs as its own ES module, from the repository root, and must exit
// with 0 by itself. It can import this package's devDependencies. A ```ts block is not run.
//
// A `//` comment on the line where a `console.log(...)` call ends is what that call prints:
//
//   console.log(response.statusCode); // 200
//
// The comment must equal the call's whole output or one whole line of it, on at least one of the
// times that it runs. A run of white space counts as one space. Put remarks on a line of their own.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Visitor } from 'rolldown/utils';
import { pagesOf, tokensOf } from './markdown.js';
import { nameOf, parse, propertyOf } from './references.js';

const MODULES = fileURLToPath(new URL('../node_modules', import.meta.url));
const RECORDER = new URL('record-logs.js', import.meta.url).href;

/**
 * Each runnable block of the docs, named by its file and line.
 * @param {string} root
 */
export function examplesOf(root) {
  return pagesOf(root).flatMap((page) =>
    tokensOf(page)
      .filter(({ type, info }) => type === 'fence' && /^\s*(?:js|javascript)(?:\s|$)/.test(info))
      .map(({ content, map }) => ({
        name: `${relative(root, page)}:${(map?.[0] ?? 0) + 1}`,
        code: content,
      })),
  );
}

/**
 * Runs an example, and gives a line for each way in which it fails.
 * @param {string} code
 * @param {{ cwd: string, timeout?: number }} options
 */
export function exampleProblems(code, { cwd, timeout = 20_000 }) {
  const claims = claimsOf(code);
  const recorded = claims.reduceRight(
    (text, { callee }, id) =>
      `${text.slice(0, callee.start)}recordedLog(${id})${text.slice(callee.end)}`,
    code,
  );
  const { error, status, signal, stderr, output } = run(recorded, cwd, timeout);
  if (error && 'code' in error && error.code === 'ETIMEDOUT')
    return [`did not end within ${timeout} ms`];
  if (error) throw error;
  if (status !== 0) return [`exited with ${status ?? signal}\n${stderr}`];

  /** @type {{ id: number, text: string }[]} */
  const logs = (output[3] ?? '')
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
 * @param {string} code
 * @param {string} cwd
 * @param {number} timeout
 */
function run(code, cwd, timeout) {
  const folder = mkdtempSync(join(tmpdir(), 'h1kit-example-'));
  try {
    const file = join(folder, 'example.mjs');
    writeFileSync(file, code);
    symlinkSync(MODULES, join(folder, 'node_modules'), 'junction');
    // The machine's proxy settings must not steer an example away from loopback.
    const variables = Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name));
    return spawnSync(process.execPath, ['--import', RECORDER, file], {
      cwd,
      timeout,
      env: Object.fromEntries(variables),
      killSignal: 'SIGKILL',
      encoding: 'utf8',
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** @param {string} text */
function squeeze(text) {
  return text.replace(/\s+/g, ' ').trim();
}
