import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, startDaemon } from './program.js';
import { proxyUrl } from './proxy-url.js';

/** @import { Login } from './proxy-url.js' */

/**
 * Starts Squid, which reaches only localhost, 127.0.0.1 and ::1. With `auth` it demands Basic
 * credentials. `log()` has a line for each request that has ended: method, target and status.
 * @param {{ auth?: Login }} [options]
 */
export async function startSquid({ auth } = {}) {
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
${auth ? demandLogin(write('passwords', passwordLine(auth))) : ''}
http_access allow all
`;
    // Shared memory is named after the service, so each Squid needs a name of its own.
    return ['-N', '-d', '1', '-n', `h1kit${port}`, '-f', write('squid.conf', config)];
  });
  const log = () => readFileSync(join(daemon.folder, 'access.log'), 'utf8');
  return { ...daemon, url: proxyUrl('http', daemon.port, auth), log };
}

/** @param {Login} login */
function passwordLine({ username, password }) {
  return execFileSync(findProgram('htpasswd', 'apache2-utils'), ['-nim', username], {
    input: password,
  });
}

/** @param {string} passwords The path of the password file. */
function demandLogin(passwords) {
  return `
auth_param basic program ${findProgram('basic_ncsa_auth', 'squid', ['/usr/lib/squid'])} ${passwords}
auth_param basic children 1 startup=1
acl known proxy_auth REQUIRED
http_access deny !known`;
}
