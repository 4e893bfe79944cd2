import { buffer } from 'node:stream/consumers';
import type { NodeClientOptions } from '@x/client/node';
import type { Tolerance } from '@x/headers';
import { TOLERANCES } from '@x/headers/options';
import { usageError } from '../exit.js';
import { openInput } from '../input.js';
import type { FetchOptions } from './options.js';
import { proxyOptionsOf } from './proxy-options.js';

/** The flags that concern connections, as the client takes them. */
export async function clientOptionsOf(
  options: FetchOptions,
  signal: AbortSignal,
): Promise<NodeClientOptions> {
  return {
    ...(await proxyOptionsOf(options, signal)),
    tls: await tlsOptionsOf(options.cacert, options.insecure),
    proxyTls: await tlsOptionsOf(options.proxyCacert, options.proxyInsecure),
    alsoTolerate: options.tolerate?.flatMap(readTolerances),
    // An event stream or a long poll may be silent for any time. `--max-time` is the limit.
    timeouts: { write: Infinity, head: Infinity, body: Infinity },
  };
}

async function tlsOptionsOf(
  cacert: string | undefined,
  isInsecure = false,
): Promise<NodeClientOptions['tls']> {
  return {
    ...(cacert !== undefined && { ca: await readCertificates(cacert) }),
    ...(isInsecure && { rejectUnauthorized: false }),
  };
}

async function readCertificates(file: string): Promise<Buffer> {
  const pem = await buffer(openInput(file).pieces);
  // Node would take any other file in silence, and then trust nothing.
  if (!pem.includes('CERTIFICATE-----')) throw usageError(`${file} holds no PEM certificate`);
  return pem;
}

function readTolerances(list: string): Tolerance[] {
  return list.split(',').flatMap((name) => {
    const named = TOLERANCES.filter((tolerance) => name === 'all' || name === tolerance);
    if (named.length > 0) return named;
    throw usageError(`--tolerate takes all, or any of ${TOLERANCES.join(', ')}`);
  });
}
