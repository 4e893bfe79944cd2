import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, startDaemon } from './program.js';
import { proxyUrl } from './proxy-url.js';

/** @import { Login } from './proxy-url.js' */

/**
 * Starts tinyproxy, which reaches only localhost, 127.0.0.1 and ::1. With `auth` it demands Basic
 * credentials, of letters and digits. `log()` has each request line.
 * @param {{ auth?: Login }} [options]
 */
export async function startTinyproxy({ auth } = {}) {
  const daemon = await startDaemon(
    findProgram('tinyproxy', 'tinyproxy-bin'),
    ({ folder, port }) => {
      const [config, filter] = [join(folder, 'tinyproxy.conf'), join(folder, 'filter')];
      writeFileSync(filter, '^localhost$\n^127\\.0\\.0\\.1$\n^::1$\n');
      writeFileSync(
        config,
        `Listen 127.0.0.1
Port ${port}
Timeout 60
LogLevel Connect
Filter "${filter}"
FilterDefaultDeny Yes
${auth ? `BasicAuth ${auth.username} ${auth.password}` : ''}
`,
      );
      return ['-d', '-c', config];
    },
  );
  return { ...daemon, url: proxyUrl('http', daemon.port, auth), log: daemon.output };
}
