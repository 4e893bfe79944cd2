import { dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { isNodeModule, sourcesOf } from './references.js';
import { embeddedIn, isInside, packagesOf } from './workspace.js';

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

/** This is bundled whole into one HTML file, so its libraries are devDependencies. */
const PAGE = 'packages/cli/src/page/app';

/** These have no timer and no Node module, not even behind a `/node` entry. */
const WITHOUT_IO = ['@x/uri', '@x/headers', '@x/server-head', '@x/connection'];
const TIMERS = ['setTimeout', 'setInterval', 'setImmediate'];

/**
 * A line for each dependency, import or timer that breaks the layers or is not declared.
 * @param {string} root
 */
export function layerProblems(root) {
  return packagesOf(root).flatMap(({ folder, manifest }) => {
    const allowed = MAY_IMPORT[manifest.name];
    if (!allowed) return [`${manifest.name} is not in the table of layers`];
    /** @param {string} name */
    const breaksLayers = (name) => name.startsWith('@x/') && !allowed.includes(name);
    const doesIo = !WITHOUT_IO.includes(manifest.name);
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
      if (isNodeModule(specifier)) {
        return doesIo ? undefined : `imports ${specifier}, but its package does no I/O`;
      }
      const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
      if (breaksLayers(name)) return `imports ${name}, which is not below it`;
      const isInPage = isInside(join(root, PAGE), file) && name in (manifest.devDependencies ?? {});
      const isThere = declared.includes(name) || embeddedIn(manifest).includes(name) || isInPage;
      return isThere ? undefined : `imports ${name}, which is not a dependency`;
    }

    return [
      ...declared
        .filter(breaksLayers)
        .map((name) => `${manifest.name} depends on ${name}, which is not below it`),
      ...sourcesOf(folder).flatMap(({ file, specifiers, names }) =>
        [
          ...specifiers.map((specifier) => faultOf(file, specifier)),
          ...TIMERS.map((name) => !doesIo && names.has(name) && `uses the timer ${name}`),
        ]
          .filter(Boolean)
          .map((fault) => `${relative(root, file)} ${fault}`),
      ),
    ];
  });
}
