// Copies the built packages into the root's dist/, where they import each other by relative path.
// That is the `h1kit` package: it needs no `@x/*` from a registry, and holds each class once.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseSync, Visitor } from 'rolldown/utils';

/** @import { ESTree } from 'rolldown/utils' */

const packages = fileURLToPath(new URL('../../packages', import.meta.url));
const output = fileURLToPath(new URL('../../dist', import.meta.url));

/**
 * The copied file behind each specifier, such as `@x/proxy/node`.
 * @type {Map<string, string>}
 */
const entries = new Map();

/** @param {string} folder */
function copyPackage(folder) {
  const [from, to] = [join(packages, folder), join(output, folder)];
  const manifest = JSON.parse(readFileSync(join(from, 'package.json'), 'utf8'));
  for (const path of manifest.files) cpSync(join(from, path), join(to, path), { recursive: true });
  // `h1 --version` reads the version, and bundlers read `sideEffects` from the nearest manifest.
  const { version, type, sideEffects } = manifest;
  writeFileSync(join(to, 'package.json'), JSON.stringify({ version, type, sideEffects }));
  for (const [subpath, target] of Object.entries(manifest.exports)) {
    entries.set(manifest.name + subpath.slice(1), join(to, target.default ?? target));
  }
}

/**
 * @param {string} file
 * @param {string} text
 */
function specifiersIn(file, text) {
  /** @type {{ start: number, end: number, target: string }[]} */
  const found = [];
  /** @param {{ source: ESTree.Node | null }} node */
  function add({ source }) {
    const target = source?.type === 'Literal' && entries.get(String(source.value));
    if (target) found.push({ start: source.start, end: source.end, target });
  }
  new Visitor({
    ImportDeclaration: add,
    ImportExpression: add,
    ExportAllDeclaration: add,
    ExportNamedDeclaration: add,
    TSImportType: add,
  }).visit(parseSync(file, text).program);
  return found;
}

/** @param {string} file */
function relink(file) {
  let text = readFileSync(file, 'utf8');
  for (const { start, end, target } of specifiersIn(file, text).reverse()) {
    const path = relative(dirname(file), target).replaceAll(sep, '/');
    const specifier = path.startsWith('.') ? path : `./${path}`;
    text = text.slice(0, start) + JSON.stringify(specifier) + text.slice(end);
  }
  writeFileSync(file, text);
}

rmSync(output, { recursive: true, force: true });
for (const entry of readdirSync(packages, { withFileTypes: true })) {
  if (entry.isDirectory()) copyPackage(entry.name);
}
for (const path of readdirSync(output, { recursive: true, encoding: 'utf8' })) {
  if (/\.(?:js|d\.ts)$/.test(path)) relink(join(output, path));
}
