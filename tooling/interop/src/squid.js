import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, startDaemon } from './program.js';
import { proxyUrl } from './proxy-url.js';

/** @import { Login } from './proxy-url.js' */

const HELPERS = { basic: 'basic_ncsa_auth', digest: 'digest_file_auth', ntlm: 'ntlm_fake_auth' };
const REALM = 'h1kit';

/**
 * Starts Squid, which reaches only localhost, 127.0.0.1 and ::1. With `auth` it demands those
 * credentials, by `scheme`. Its `ntlm` takes NTLM's turns but checks no password.
 * `log()` has a line for each request that has ended: method, target and status.
 * @param {{ auth?: Login, scheme?: keyof typeof HELPERS, nonceUses?: number }} [options]
 */
export async function startSquid({ auth, scheme = 'basic', nonceUses = 50 } = {}) {
  const daemon = await startDaemon(findProgram('squid', 'squid'), ({ folder, port }) => {
    /**
     * @param {string} name
     * @param {string | Uint8Array} text
     */
    const write = (name, text, mode = 0o644) => {
      writeFileSync(join(folder, name), text);
      chmodSync(join(folder, name), mode);
      return join(folder, name);
    };
    const config = `
http_port 127.0.0.1:${port}
visible_hostname localhost
pid_filename none
shutdown_lifetime 0 seconds
cache_log /dev/null
logformat brief %rm %ru %>Hs
access_log stdio:${write('access.log', '', 0o666)} brief
coredump_dir none
netdb_filename none
pinger_enable off
cache deny all
cache_mem 0
memory_cache_shared off
max_filedescriptors 1024
hosts_file ${write('hosts', '127.0.0.1 localhost\n')}
# Squid insists on a name server. The rules below never need it.
dns_nameservers 127.0.0.1
udp_incoming_address 127.0.0.1
acl loopback dstdom_regex -n ^localhost$ ^127\\.0\\.0\\.1$ ^\\[?::1\\]?$
http_access deny !loopback
${auth ? demandLogin(scheme, write('passwords', passwordLine(scheme, auth)), nonceUses) : ''}
http_access allow all
`;
    // Shared memory is named after the service, so each Squid needs a name of its own.
    return ['-N', '-d', '1', '-n', `h1kit${port}`, '-f', write('squid.conf', config)];
  });
  const log = () => readFileSync(join(daemon.folder, 'access.log'), 'utf8');
  return { ...daemon, url: proxyUrl('http', daemon.port, auth), log };
}

/**
 * @param {keyof typeof HELPERS} scheme
 * @param {Login} login
 */
function passwordLine(scheme, { username, password }) {
  if (scheme === 'basic') {
    const htpasswd = findProgram('htpasswd', 'apache2-utils');
    return execFileSync(htpasswd, ['-nim', username], { input: password });
  }
  const hash = createHash('md5').update(`${username}:${REALM}:${password}`).digest('hex');
  return `${username}:${REALM}:${hash}\n`;
}

/**
 * @param {keyof typeof HELPERS} scheme
 * @param {string} passwords The path of the password file.
 * @param {number} nonceUses How often a Digest nonce may be used before it is stale.
 */
function demandLogin(scheme, passwords, nonceUses) {
  const helper = findProgram(HELPERS[scheme], 'squid', ['/usr/lib/squid']);
  const args = { basic: passwords, digest: `-c ${passwords}`, ntlm: '' }[scheme];
  const digest = `auth_param digest realm ${REALM}\nauth_param digest nonce_max_count ${nonceUses}`;
  return `
auth_param ${scheme} program ${helper} ${args}
auth_param ${scheme} children 2 startup=1
${scheme === 'digest' ? digest : ''}
acl known proxy_auth REQUIRED
http_access deny !known`;
}
