import { runScript } from '../children.js';

/** @import { Suite } from '../rows.js' */

/**
 * New tunnels through one and the same HTTP proxy.
 * @returns {Suite}
 */
export async function* tunnels() {
  /** @type {Record<'bare' | 'secure', number[]>} */
  const { bare, secure } = await runScript('proxy/tunnels.js');
  for (const [work, [ours, theirs]] of /** @type {const} */ ([
    ['`connect`, a tunnel', bare],
    ['`ProxyAgent`, a tunnel with TLS and one GET', secure],
  ])) {
    const peer = 'https-proxy-agent';
    yield { work, peer, target: 1.2, unit: 'tunnels/s', ours, theirs, ratio: ours / theirs };
  }
}
