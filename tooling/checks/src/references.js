import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { parseSync, Visitor } from 'rolldown/utils';
import { filesIn } from './workspace.js';

/** @import { ESTree } from 'rolldown/utils' */

/**
 * Parses JavaScript or TypeScript, by the file's name, and throws on a syntax error.
 * @param {string} file
 * @param {string} source
 */
export function parse(file, source) {
  const result = parseSync(file, source);
  if (result.errors.length > 0) throw new SyntaxError(`${file}: ${result.errors[0].message}`);
  return result;
}

/**
 * What a module refers to: its import specifiers, type-only ones included (`undefined` for one that
 * is computed), and the names that it uses as variables, types or members of the global object.
 * @param {string} file
 * @param {string} source
 */
export function referencesOf(file, source) {
  /** @type {(string | undefined)[]} */
  const specifiers = [];
  const propertyNames = new Set();
  /** @type {Set<string | undefined>} */
  const globals = new Set();
  /** @param {{ source: ESTree.Node | null }} node */
  const addSource = (node) => node.source && specifiers.push(textOf(node.source));
  /** @param {{ key: ESTree.Node, computed: boolean, shorthand?: boolean }} node */
  const skipKey = (node) => node.computed || node.shorthand || propertyNames.add(node.key.start);

  new Visitor({
    ImportDeclaration: addSource,
    ImportExpression: addSource,
    ExportAllDeclaration: addSource,
    ExportNamedDeclaration: addSource,
    TSImportType: addSource,
    CallExpression({ callee, arguments: [first] }) {
      if (nameOf(callee) === 'require' || propertyOf(callee) === 'getBuiltinModule') {
        specifiers.push(textOf(first));
      }
    },
    Property: skipKey,
    PropertyDefinition: skipKey,
    MethodDefinition: skipKey,
    TSPropertySignature: skipKey,
    MemberExpression({ object, property, computed }) {
      if (isGlobalObject(object)) globals.add(textOf(property));
      else if (!computed) propertyNames.add(property.start);
    },
    Identifier({ name, start }) {
      if (!propertyNames.has(start)) globals.add(name);
    },
  }).visit(parse(file, source).program);

  return { specifiers, names: globals };
}

/**
 * Each source file of a package, with what it refers to.
 * @param {string} folder
 */
export function sourcesOf(folder) {
  return filesIn(join(folder, 'src'), /\.[cm]?[jt]s$/).map((file) => ({
    file,
    ...referencesOf(file, readFileSync(file, 'utf8')),
  }));
}

/**
 * Whether the specifier names a module of Node's.
 * @param {string} specifier
 */
export function isNodeModule(specifier) {
  return specifier.startsWith('node:') || isBuiltin(specifier);
}

/** @param {ESTree.Node | undefined} node */
function textOf(node) {
  if (node?.type === 'Literal') return String(node.value);
  return node?.type === 'TemplateLiteral' && node.quasis.length === 1
    ? (node.quasis[0].value.cooked ?? undefined)
    : undefined;
}

/**
 * The name of a variable.
 * @param {ESTree.Node} node
 */
export function nameOf(node) {
  return node.type === 'Identifier' ? node.name : undefined;
}

/**
 * The name after the dot.
 * @param {ESTree.Node} node
 */
export function propertyOf(node) {
  return node.type === 'MemberExpression' ? nameOf(node.property) : undefined;
}

/**
 * @param {ESTree.Node} node
 * @returns {boolean}
 */
function isGlobalObject(node) {
  // Casts, `!` and parentheses all wrap an `expression`.
  if ('expression' in node && node.expression instanceof Object)
    return isGlobalObject(node.expression);
  return ['globalThis', 'global', 'self', 'window'].includes(nameOf(node) ?? '');
}
