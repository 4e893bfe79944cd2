import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

/** @import { AddressInfo } from 'node:net' */
/** @import { Packed } from './pack.js' */

/**
 * A registry on loopback that holds only the given tarballs. Every install sends the
 * `@x` scope to one, because on the public registry that scope belongs to someone else.
 * @param {readonly Packed[]} [packed]
 */
export async function startRegistry(packed = []) {
  /** @type {string[]} */
  const requests = [];
  /** @type {Map<string, string | Buffer>} */
  const files = new Map();
  const server = createServer((request, response) => {
    const path = decodeURIComponent(request.url ?? '');
    requests.push(path);
    response.writeHead(files.has(path) ? 200 : 404, { 'Cache-Control': 'no-store' });
    response.end(files.get(path));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = /** @type {AddressInfo} */ (server.address());
  const url = `http://127.0.0.1:${port}`;

  for (const { manifest, tarball } of packed) {
    const { name, version } = manifest;
    const bytes = readFileSync(tarball);
    const integrity = `sha512-${createHash('sha512').update(bytes).digest('base64')}`;
    const path = `/${name}-${version}.tgz`;
    const earlier = JSON.parse(`${files.get(`/${name}`) ?? '{}'}`).versions;
    const dist = { tarball: url + path, integrity };
    const versions = { ...earlier, [version]: { ...manifest, dist } };
    files.set(path, bytes);
    files.set(`/${name}`, JSON.stringify({ name, 'dist-tags': { latest: version }, versions }));
  }
  return { url, requests, close: () => server.close() };
}
