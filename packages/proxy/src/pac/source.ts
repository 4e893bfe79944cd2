// Gets the text of a PAC file. No error quotes its URL, which may hold a password or a key.
import { ByteBuffer } from '@x/headers/bytes';
import { withDeadline } from '@x/transport';
import { percentDecodeBytes } from '@x/uri';
import { basicCredentials } from '../auth/credentials.js';
import { detailOf, ProxyError } from '../proxy-error.js';
import { DEFAULT_TIMEOUT } from '../route/deadline.js';

const MAX_SIZE = 8 * 1024 * 1024;
/** proxy-agent writes `pac+` before the scheme. */
const URL_START = /^\s*(?:pac\+)?(?=(?:https?|file):\/\/|data:)/i;

/** The script itself, or what its URL leads to. */
export async function readScript(
  source: string | URL,
  signal: AbortSignal | undefined,
): Promise<string> {
  const text = String(source);
  if (typeof source === 'string' && !URL_START.test(text)) {
    if (text.includes('FindProxyForURL')) return text;
    const message =
      'A PAC file must define FindProxyForURL. Give its text, or an http, https or file URL';
    throw new ProxyError('ProxyConfig', message);
  }
  const address = text.replace(URL_START, '');
  if (!URL.canParse(address))
    throw new ProxyError('ProxyConfig', "The PAC file's URL is not valid");
  const timedOut = (): Error =>
    new ProxyError('ProxyTimeout', `The PAC file did not come within ${DEFAULT_TIMEOUT} ms`);
  return withDeadline({ timeout: DEFAULT_TIMEOUT, signal, timedOut }, async (signal) => {
    try {
      return await readText(await open(new URL(address), signal));
    } catch (error) {
      // `fetch` says only that it failed, and keeps the reason as its cause.
      const { cause = error } = error as Error;
      throw new ProxyError('ProxyConfig', `The PAC file cannot be read: ${detailOf(cause)}`, {
        cause,
      });
    }
  });
}

async function open(url: URL, signal: AbortSignal): Promise<AsyncIterable<Uint8Array>> {
  if (url.protocol === 'file:') {
    return process.getBuiltinModule('node:fs').createReadStream(url, { signal });
  }
  const login = `${url.username}:${url.password}`;
  const headers = new Headers();
  if (login !== ':') headers.set('Authorization', basicCredentials(percentDecodeBytes(login)));
  const response = await fetch(Object.assign(url, { username: '', password: '' }), {
    headers,
    signal,
  });
  if (response.ok && response.body) return response.body as AsyncIterable<Uint8Array>;
  await response.body?.cancel();
  throw new Error(`its server answered ${response.status}`);
}

async function readText(pieces: AsyncIterable<Uint8Array>): Promise<string> {
  const buffer = new ByteBuffer();
  for await (const piece of pieces) {
    if (buffer.length + piece.length > MAX_SIZE) throw new Error(`it has over ${MAX_SIZE} bytes`);
    buffer.append(piece);
  }
  const bytes = buffer.take();
  // As Windows saves "Unicode" text.
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  return new TextDecoder(isUtf16 ? 'utf-16le' : 'utf-8').decode(bytes);
}
