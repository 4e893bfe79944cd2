import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/workspace.js';
import { command } from './command.js';

/** @typedef {typeof import('./packages.js').PUBLIC_ENTRIES[number]} Entry */

/** @type {Record<string, string>} */
const COMPILERS = {
  'the current TypeScript': 'node_modules/typescript/bin/tsc',
  'TypeScript 5.7': 'tooling/release/node_modules/oldest-typescript/bin/tsc',
};

/** @type {Record<string, { lib: string[], types: string[] }>} */
const PLATFORMS = {
  'the DOM lib and no @types/node': { lib: ['es2022', 'dom', 'dom.iterable'], types: [] },
  '@types/node and no DOM lib': { lib: ['es2022'], types: ['node'] },
  'both the DOM lib and @types/node': { lib: ['es2022', 'dom', 'dom.iterable'], types: ['node'] },
};

/** Each `[compiler, platform]` that the declarations must suit. */
export const TYPE_SETUPS = Object.keys(COMPILERS).flatMap((compiler) =>
  Object.keys(PLATFORMS).map((platform) => [compiler, platform]),
);

/** A user's project, outside the checkout. `prefix` is how it names us: `@x` or `h1kit`. */
export class Consumer {
  #prefix;

  /** @param {string} folder */
  constructor(folder, prefix = '@x') {
    this.folder = folder;
    this.#prefix = prefix;
    mkdirSync(folder);
    this.#write('package.json', '{ "private": true, "type": "module" }');
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  #write(name, text) {
    writeFileSync(join(this.folder, name), text);
  }

  /** @param {...string} args */
  #node(...args) {
    return command(this.folder, process.execPath, ...args);
  }

  /**
   * Runs `npm install`, with the `@x` scope sent to a registry of ours.
   * @param {{ url: string }} registry
   * @param {...string} args
   */
  install(registry, ...args) {
    return command(this.folder, 'npm', 'install', `--@x:registry=${registry.url}`, ...args);
  }

  /**
   * Runs the installed `h1`.
   * @param {...string} args
   */
  h1(...args) {
    return command(this.folder, join(this.folder, 'node_modules/.bin/h1'), ...args);
  }

  /**
   * The names that an entry exports when loaded by `import` or by `require`.
   * @param {Entry} entry
   * @param {'import' | 'require'} how
   */
  async exportsOf(entry, how) {
    const load = `${how}('${this.#prefix}/${entry.path}')`;
    const script = `Promise.resolve(${load}).then((m) => console.log(Object.keys(m).join()))`;
    return (await this.#node('--input-type=commonjs', '-e', script)).trim().split(',').sort();
  }

  /**
   * For each entry that exports `HttpError`, whether what a parser throws is an instance of it.
   * @param {readonly Entry[]} entries
   * @returns {Promise<Record<string, boolean>>}
   */
  async errorMatches(entries) {
    const script = `
      const { HttpRequest } = await import('${this.#prefix}/message');
      let error;
      try { new HttpRequest().parse('?\\r\\n\\r\\n'); } catch (thrown) { error = thrown; }
      const matches = {};
      for (const path of ${JSON.stringify(entries.map(({ path }) => path))}) {
        const { HttpError } = await import('${this.#prefix}/' + path);
        if (HttpError) matches[path] = error instanceof HttpError;
      }
      console.log(JSON.stringify(matches));`;
    return JSON.parse(await this.#node('--input-type=module', '-e', script));
  }

  /** What a PAC file that names one proxy resolves to, or why it could not be run. */
  resolveByPac() {
    const script = `
      const { createPacResolver } = await import('${this.#prefix}/proxy/pac');
      const source = 'function FindProxyForURL() { return "PROXY a.test:1"; }';
      const resolved = createPacResolver(source).then((resolve) => resolve(new URL('http://b.test')));
      console.log(await resolved.then(JSON.stringify, String));`;
    return this.#node('--input-type=module', '-e', script);
  }

  /**
   * Compiles a strict program that uses the entries, with every declaration checked.
   * @param {readonly Entry[]} entries
   * @param {string} compiler
   * @param {string} platform
   */
  compile(entries, compiler, platform) {
    const { lib, types } = PLATFORMS[platform];
    const reexports = entries
      .filter(({ needsNode }) => !needsNode || types.includes('node'))
      .map(({ path }, index) => `export * as entry${index} from '${this.#prefix}/${path}';`);
    const program = `
      import { createClient } from '${this.#prefix}/client';
      import { HttpRequest } from '${this.#prefix}/message';
      import { serveConnection } from '${this.#prefix}/server';

      const request = new HttpRequest({ headers: new Headers() });
      export const host: string | undefined = request.headers.get('host');
      // @ts-expect-error: it would compile if the types had decayed to any.
      export const method: number = request.method;

      const streams = new TransformStream<Uint8Array, Uint8Array>();
      await serveConnection(streams, { fetch: (request) => new Response(request.url) });
      export const fetched: Response = await createClient({ connect: () => streams }).fetch('');`;
    this.#write('program.ts', [...reexports, program].join('\n'));
    const compilerOptions = {
      lib,
      types,
      typeRoots: types.length > 0 ? [join(root, 'node_modules/@types')] : [],
      target: 'es2022',
      module: 'nodenext',
      strict: true,
      exactOptionalPropertyTypes: true,
      noUncheckedIndexedAccess: true,
      skipLibCheck: false,
      noEmit: true,
    };
    this.#write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['program.ts'] }));
    return this.#node(join(root, COMPILERS[compiler]));
  }
}
