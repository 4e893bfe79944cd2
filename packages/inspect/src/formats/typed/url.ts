// URLs as people type them, made fit for a request line.

/** A URL in the parts that a request needs. Nothing in it is normalised. */
export interface TypedUrl {
  readonly scheme: string | undefined;
  readonly login: string | undefined;
  readonly host: string;
  /** The path and the query. It starts with a slash. */
  readonly path: string;
}

/** Splits a URL, which may lack its scheme. */
export function splitUrl(url: string): TypedUrl {
  const [, scheme, authority, rest] = /^(?:([a-z][a-z\d+.-]*):\/\/)?([^/?#]*)(.*)$/is.exec(
    url,
  ) as string[];
  const at = authority.lastIndexOf('@');
  return {
    scheme,
    login: at < 0 ? undefined : authority.slice(0, at),
    host: authority.slice(at + 1),
    path: rest.startsWith('/') ? rest : `/${rest}`,
  };
}

/** A target less its fragment, with what may not stand in a request line percent-encoded. */
export function encodeTarget(target: string): string {
  return target.replace(/#.*/s, '').replace(/[^!-~]|["<>]/g, percentEncode);
}

/** One byte as `%NN`. */
export function percentEncode(byte: string): string {
  return `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
}

/** The value of Authorization for `name:password`, which is bytes. */
export function basicCredentials(login: string): string {
  return `Basic ${btoa(login.includes(':') ? login : `${login}:`)}`;
}

/** Bytes with their `%NN` undone. */
export function percentDecode(text: string): string {
  return text.replace(/%([\da-f]{2})/gi, (_all, digits: string) =>
    String.fromCharCode(Number.parseInt(digits, 16)),
  );
}
