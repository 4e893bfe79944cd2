import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { referencesOf } from './references.js';
import { filesIn, isInside, packagesOf } from './workspace.js';

const CORE = ['@x/uri', '@x/headers', '@x/message'];
const BELOW_SERVER_AND_CLIENT = [
  ...CORE,
  '@x/server-head',
  '@x/connection',
  '@x/transport',
  '@x/proxy',
];

/**
 * What each package may import. Its tests and devDependencies are not shipped, and are free.
 * @type {Record<string, readonly string[] | undefined>}
 */
const MAY_IMPORT = {
  '@x/uri': [],
  '@x/headers': [],
  '@x/message': ['@x/uri', '@x/headers'],
  '@x/server-head': CORE,
  '@x/connection': CORE,
  '@x/transport': ['@x/headers', '@x/message'],
  '@x/proxy': [...CORE, '@x/transport'],
  '@x/server': BELOW_SERVER_AND_CLIENT,
  '@x/client': BELOW_SERVER_AND_CLIENT,
  '@x/parser-compat': ['@x/headers', '@x/message'],
  '@x/inspect': [...CORE, '@x/server-head'],
  '@x/cli': [...BELOW_SERVER_AND_CLIENT, '@x/server', '@x/client', '@x/inspect'],
};

/**
 * A line for each dependency or import that breaks the layers or is not declared.
 * @param {string} root
 */
export function layerProblems(root) {
  return packagesOf(root).flatMap(({ folder, manifest }) => {
    const allowed = MAY_IMPORT[manifest.name];
    if (!allowed) return [`${manifest.name} is not in the table of layers`];
    /** @param {string} name */
    const breaksLayers = (name) => name.startsWith('@x/') && !allowed.includes(name);
    const declared = Object.keys({
      ...manifest.dependencies,
      ...manifest.peerDependencies,
      ...manifest.optionalDependencies,
    });

    /**
     * @param {string} file
     * @param {string | undefined} specifier
     */
    function faultOf(file, specifier) {
      if (specifier === undefined) return 'imports a computed name, which cannot be checked';
      if (specifier.startsWith('.') || isAbsolute(specifier)) {
        const stays = isInside(folder, resolve(dirname(file), specifier));
        return stays ? undefined : `imports ${specifier}, a file outside its package`;
      }
      if (specifier.startsWith('node:') || isBuiltin(specifier)) return undefined;
      const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
      if (breaksLayers(name)) return `imports ${name}, which is not below it`;
      return declared.includes(name) ? undefined : `imports ${name}, which is not a dependency`;
    }

    return [
      ...declared
        .filter(breaksLayers)
        .map((name) => `${manifest.name} depends on ${name}, which is not below it`),
      ...filesIn(join(folder, 'src'), /\.[cm]?[jt]s$/).flatMap((file) =>
        referencesOf(file, readFileSync(file, 'utf8'))
          .specifiers.map((specifier) => faultOf(file, specifier))
          .filter(Boolean)
          .map((fault) => `${relative(root, file)} ${fault}`),
      ),
    ];
  });
}
