/** @typedef {{ username: string, password: string }} Login */

/**
 * The URL of a proxy on 127.0.0.1, with any credentials percent-encoded.
 * @param {string} scheme
 * @param {number} port
 * @param {Login} [auth]
 */
export function proxyUrl(scheme, port, auth) {
  const login =
    auth && `${encodeURIComponent(auth.username)}:${encodeURIComponent(auth.password)}@`;
  return `${scheme}://${login ?? ''}127.0.0.1:${port}`;
}
