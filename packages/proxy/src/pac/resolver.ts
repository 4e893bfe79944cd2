import { quote } from '@x/headers/errors';
import { warnOfUnknownOptions } from '@x/headers/options';
import { unbracketHost } from '@x/uri';
import { parseTarget } from '../choose/proxy-for.js';
import { isSecure } from '../host.js';
import { ProxyError } from '../proxy-error.js';
import { checkTimeout } from '../route/deadline.js';
import { Sandbox } from './sandbox.js';
import { readScript } from './source.js';
import type { Job } from './worker.js';

const MIB = 1024 * 1024;
const MIN_MEMORY = 16 * MIB;
const MAX_MEMORY = 2048 * MIB;
const MAX_LOOKUPS = 32;
/** As in Chromium, SOCKS is version 4, and a SOCKS5 proxy resolves names. */
const SCHEMES: ReadonlyMap<string, string> = new Map([
  ['PROXY', 'http'],
  ['HTTP', 'http'],
  ['HTTPS', 'https'],
  ['SOCKS', 'socks4'],
  ['SOCKS4', 'socks4'],
  ['SOCKS5', 'socks5h'],
]);

/** What `createPacResolver` takes. */
export interface PacOptions {
  /** Milliseconds that one run of the script may take, not counting DNS. Default: 2000. */
  readonly timeout?: number | undefined;
  /** Bytes that the script may use, from 16 MiB to 2 GiB. Default: 64 MiB. */
  readonly maxMemory?: number | undefined;
  /** Replaces DNS for `dnsResolve` and its kin. A rejection means that there is no such name. */
  readonly resolve?:
    | ((name: string) => string | readonly string[] | Promise<string | readonly string[]>)
    | undefined;
  /** What `myIpAddress` gives. Default: that of the first network interface that is not loopback. */
  readonly myIpAddress?: string | undefined;
  /** Aborts the fetching of the file. */
  readonly signal?: AbortSignal | undefined;
}

/** Gives the proxies to try for a URL, in order. `undefined` is going direct. */
export type PacResolver = (url: string | URL) => Promise<(string | undefined)[]>;

/** Loads a PAC file, from its text or its URL, and gives a function for the `proxy` option. */
export async function createPacResolver(
  source: string | URL,
  options: PacOptions = {},
): Promise<PacResolver> {
  const names = ['timeout', 'maxMemory', 'resolve', 'myIpAddress', 'signal'];
  warnOfUnknownOptions('createPacResolver', options, names);
  const { timeout = 2000, maxMemory = 64 * MIB, resolve = systemAddresses, myIpAddress } = options;
  checkTimeout(timeout);
  if (!(maxMemory >= MIN_MEMORY && maxMemory <= MAX_MEMORY)) {
    throw new ProxyError('ProxyConfig', 'maxMemory must be a number of bytes from 16 MiB to 2 GiB');
  }
  const sandbox = new Sandbox(await readScript(source, options.signal), timeout, maxMemory);

  async function addressesOf(name: string): Promise<string> {
    try {
      return [name === '' ? (myIpAddress ?? ownAddresses()) : await resolve(name)].flat().join(';');
    } catch {
      return '';
    }
  }

  /** The script cannot wait for DNS. So it is stopped at each new name, and later run again. */
  async function run(call: Job['call']): Promise<string | null | undefined> {
    const known = new Map<string, string>();
    for (;;) {
      const outcome = await sandbox.run({ call, known });
      if (outcome.kind === 'done') return outcome.result;
      if (outcome.kind !== 'needs') {
        const place = outcome.kind === 'threw' && outcome.line ? ` at line ${outcome.line}` : '';
        throw failed(`failed${place}: ${quote(outcome.message)}`);
      }
      if (known.size === MAX_LOOKUPS) throw failed(`looks up more than ${MAX_LOOKUPS} names`);
      known.set(outcome.name, await addressesOf(outcome.name));
    }
  }

  await run(undefined).catch((error) => {
    sandbox.stop();
    throw error;
  });
  return async (target) => {
    const url = parseTarget(target);
    // As in browsers, the script sees no password, and nothing that TLS would hide from a proxy.
    const shown = `${url.protocol}//${url.host}${isSecure(url) ? '/' : url.pathname + url.search}`;
    return readResult(await run([shown, unbracketHost(url.hostname)]));
  };
}

function readResult(result: string | null | undefined): (string | undefined)[] {
  // Netscape's rule. Nothing else that names no route is taken for DIRECT.
  if (result === null) return [undefined];
  if (result === undefined) throw failed('gave no text, such as "DIRECT"');
  const routes = result.split(';').flatMap((entry) => {
    const [keyword, address] = entry.trim().split(/\s+/);
    if (keyword.toUpperCase() === 'DIRECT') return [undefined];
    const scheme = SCHEMES.get(keyword.toUpperCase());
    if (scheme !== undefined && address !== undefined)
      return [`${scheme}://${address.replace(/^\w+:\/\//, '')}`];
    // Skipping a mistyped proxy could send the request to a DIRECT after it.
    if (keyword === '' || keyword.toUpperCase() === 'QUIC') return [];
    throw failed('gave an entry that is not DIRECT, or PROXY, HTTPS or SOCKS with a host');
  });
  if (routes.length === 0) throw failed('gave no route that can be used');
  return routes;
}

async function systemAddresses(name: string): Promise<string[]> {
  const found = await process.getBuiltinModule('node:dns').promises.lookup(name, { all: true });
  return found.map(({ address }) => address);
}

function ownAddresses(): string[] {
  const interfaces = Object.values(process.getBuiltinModule('node:os').networkInterfaces()).flat();
  return interfaces.flatMap((entry) => (entry && !entry.internal ? entry.address : []));
}

function failed(problem: string): ProxyError {
  return new ProxyError('ProxyConfig', `The PAC file ${problem}`);
}
