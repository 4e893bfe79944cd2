import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { closedPort, localhostCertificate } from '@x/testing';
import { findProgram, startDaemon } from './program.js';

/**
 * Starts nginx on 127.0.0.1, at `url` and with TLS at `secureUrl`. It serves `files`, by name.
 * `http` and `server` are more directives for those two blocks.
 * @param {{ http?: string, server?: string, files?: Record<string, string | Uint8Array> }} options
 */
export async function startNginx({ http = '', server = '', files = {} }) {
  const { key, cert } = await localhostCertificate();
  const securePort = await closedPort();
  const daemon = await startDaemon(findProgram('nginx', 'nginx-light'), ({ folder, port }) => {
    mkdirSync(join(folder, 'site'));
    chmodSync(join(folder, 'site'), 0o755);
    for (const [name, text] of Object.entries(files))
      writeFileSync(join(folder, 'site', name), text);
    writeFileSync(join(folder, 'tls.pem'), `${key}\n${cert}`);
    // The folders that are built in belong to root.
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
    const config = `
daemon off;
# One process, so that there is one pool of upstream connections and no worker to outlive it.
master_process off;
pid nginx.pid;
events {}
http {
  access_log off;
  ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join('\n  ')}
  ${http}
  server {
    listen 127.0.0.1:${port};
    listen 127.0.0.1:${securePort} ssl;
    ssl_certificate tls.pem;
    ssl_certificate_key tls.pem;
    root site;
    ${server}
  }
}
`;
    writeFileSync(join(folder, 'nginx.conf'), config);
    return ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
  });
  const url = `http://127.0.0.1:${daemon.port}`;
  return { ...daemon, url, secureUrl: `https://127.0.0.1:${securePort}` };
}
