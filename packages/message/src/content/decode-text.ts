import { HttpError, type MessageHeaders } from '@x/headers';
import { quote } from '@x/headers/errors';
import { warnOfUnknownOptions } from '@x/headers/options';
import { QUOTED_STRING, TOKEN } from '@x/headers/syntax';

/** How a body is read as text. */
export interface DecodeTextOptions {
  /** The charset to use when the message names none. Default: UTF-8. */
  readonly defaultCharset?: string | undefined;
  /** Whether bytes that are not of the charset throw, or else become U+FFFD. Default: true. */
  readonly fatal?: boolean | undefined;
}

const PARAMETER = new RegExp(`;[ \\t]*(${TOKEN})=(${TOKEN}|${QUOTED_STRING})`, 'g');

function declaredCharset(headers: MessageHeaders): string | undefined {
  for (const [, name, value] of (headers.get('content-type') ?? '').matchAll(PARAMETER)) {
    if (name.toLowerCase() === 'charset') return value.replace(/["\\]/g, '') || undefined;
  }
  return undefined;
}

function markedCharset(body: Uint8Array): string | undefined {
  if (body[0] === 0xef && body[1] === 0xbb && body[2] === 0xbf) return 'utf-8';
  if (body[0] === 0xff && body[1] === 0xfe) return 'utf-16le';
  return body[0] === 0xfe && body[1] === 0xff ? 'utf-16be' : undefined;
}

/** Reads a decoded body as text: by its byte order mark, else by the charset in Content-Type. */
export function decodeText(
  headers: MessageHeaders,
  body: Uint8Array,
  options: DecodeTextOptions = {},
): string {
  warnOfUnknownOptions('decodeText', options, ['defaultCharset', 'fatal']);
  const { defaultCharset = 'utf-8', fatal = true } = options;
  const charset = markedCharset(body) ?? declaredCharset(headers) ?? defaultCharset;
  try {
    const decoder = new TextDecoder(charset, { fatal });
    // Unless it streams, Node 20 takes a short cut that reads windows-1252 as Latin-1.
    return decoder.decode(body, { stream: true }) + decoder.decode();
  } catch (cause) {
    const message =
      cause instanceof RangeError
        ? `The charset ${quote(charset)} is not known`
        : `The body is not valid ${quote(charset)}`;
    throw new HttpError('BadContentEncoding', message, { section: 'body', cause });
  }
}
