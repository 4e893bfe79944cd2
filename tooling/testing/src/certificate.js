import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';

const DNS_NAME = 2;
const IP_ADDRESS = 7;

/**
 * A new self-signed `{ key, cert }` for these names and addresses. Trust it with `ca: cert`.
 * @param {readonly string[]} hosts
 */
export async function createCertificate(hosts) {
  // Loaded late, because it is slow to load and most tests need no TLS.
  const { generate } = await import('selfsigned');
  /** @type {({ type: 7, ip: string } | { type: 2, value: string })[]} */
  const altNames = hosts.map((host) =>
    isIP(host) ? { type: IP_ADDRESS, ip: host } : { type: DNS_NAME, value: host },
  );
  // OpenSSL finds an issuer by its name, so each certificate has its own.
  const pems = await generate([{ name: 'commonName', value: `h1kit test ${randomUUID()}` }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - 60_000),
    extensions: [
      { name: 'basicConstraints', cA: true },
      { name: 'subjectAltName', altNames },
    ],
  });
  return { key: pems.private, cert: pems.cert };
}

/** @type {Promise<{ key: string, cert: string }> | undefined} */
let localhost;

/** The `{ key, cert }` for localhost, 127.0.0.1 and ::1, made once for each test file. */
export function localhostCertificate() {
  localhost ??= createCertificate(['localhost', '127.0.0.1', '::1']);
  return localhost;
}
