import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram, startDaemon } from './program.js';
import { proxyUrl } from './proxy-url.js';

/** Starts Dante for SOCKS4. It reaches only 127.0.0.1, and `log()` has each `host:port` that it did. */
export async function startDante() {
  const daemon = await startDaemon(findProgram('danted', 'dante-server'), ({ folder, port }) => {
    const config = join(folder, 'danted.conf');
    writeFileSync(
      config,
      `logoutput: stderr
internal: 127.0.0.1 port = ${port}
external: 127.0.0.1
clientmethod: none
socksmethod: none
client pass { from: 127.0.0.1/32 to: 0.0.0.0/0 }
socks pass {
  from: 127.0.0.1/32 to: 127.0.0.1/32
  proxyprotocol: socks_v4
  log: connect error
}
`,
    );
    return ['-f', config, '-p', join(folder, 'pid')];
  });
  // It writes a dot before a port.
  const log = () => daemon.output().replaceAll('127.0.0.1.', '127.0.0.1:');
  return { ...daemon, url: proxyUrl('socks4', daemon.port), log };
}
