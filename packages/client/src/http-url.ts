/** Reads an http or https URL. No error quotes it, since it may hold a password. */
export function parseHttpUrl(input: string | URL, base?: string | URL): URL {
  let url: URL;
  try {
    url = input instanceof URL ? input : new URL(input, base);
  } catch {
    throw new TypeError('The URL is not valid; it must start with http:// or https://');
  }
  const { protocol } = url;
  if (protocol === 'http:' || protocol === 'https:') return url;
  throw new TypeError('The URL must start with http:// or https://');
}

/**
 * The URL that the value of a Location field leads to from `base`, or `undefined` if that is not an
 * http or https URL.
 */
export function resolveLocation(location: string, base: string | URL): URL | undefined {
  // The value is bytes, often raw UTF-8, which `URL` would take for characters and encode again.
  const escaped = location.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  try {
    return parseHttpUrl(escaped, base);
  } catch {
    return undefined;
  }
}
