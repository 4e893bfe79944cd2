// A body with its codings undone: as text if it is text, or else as a hex dump. It is never rendered.
import { ByteBuffer, decodeLatin1 } from '@x/headers/bytes';
import type { InspectedHead } from '@x/inspect';
import { MessageHeaders } from '@x/message';
import { type ContentDecoder, decodeStream, decodeText } from '@x/message/coding';
import { escapeLines, escapeText } from '../../terminal/escape.js';
import { brotli } from './brotli.js';
import { counted, element, moreButton } from './dom.js';

const MAX_DECODED_SIZE = 16 * 1024 * 1024;
const TEXT_AT_ONCE = 32 * 1024;
const HEX_AT_ONCE = 1024;
const HEX_WIDTH = 16;

const DECODERS: Readonly<Record<string, ContentDecoder>> = {
  br: brotli,
  // A browser that lacks it says so when it is asked for.
  zstd: () => new DecompressionStream('zstd' as CompressionFormat),
};

/** How a tool has changed a body in saving it. */
export interface Saved {
  readonly isDecoded: boolean;
  /** Whether its text may have been written anew as UTF-8, whatever charset the head names. */
  readonly isRewritten: boolean;
}

/** The body of a message. */
export async function bodyView(
  head: InspectedHead,
  body: Uint8Array,
  { isDecoded, isRewritten }: Saved,
): Promise<HTMLElement[]> {
  const headers = new MessageHeaders(head.headers.filter(isAboutContent));
  const { bytes, failure } = isDecoded ? { bytes: body } : await decoded(headers, body);
  if (isRewritten && !new TextDecoder().decode(bytes).includes('\ufffd'))
    headers.delete('content-type');
  const text = textOf(headers, bytes);
  const codings = headers.get('content-encoding');
  const nodes: HTMLElement[] = text === undefined ? hexFrom(bytes, 0) : textFrom(text, 0);
  if (failure !== undefined) {
    const shown = bytes === body ? 'It is shown as it was sent.' : 'This is the part before that.';
    nodes.unshift(element('p', 'problem warning', `${escapeText(failure)}. ${shown}`));
  } else if (codings !== undefined && !isDecoded) {
    const size = counted(bytes.length, 'byte');
    nodes.unshift(element('p', 'faint', `${size} with ${escapeText(codings)} undone`));
  }
  return nodes;
}

/** A value that only a tolerance let through would be refused as a field to be written. */
function isAboutContent([name, value]: readonly [string, string]): boolean {
  return /^(?:content-type|(?:content|transfer)-encoding)$/i.test(name) && /^[ -~]*$/.test(value);
}

async function decoded(
  headers: MessageHeaders,
  body: Uint8Array,
): Promise<{ bytes: Uint8Array; failure?: string }> {
  async function* source(): AsyncGenerator<Uint8Array> {
    yield body;
  }
  const buffer = new ByteBuffer();
  try {
    const options = { maxSize: MAX_DECODED_SIZE, decoders: DECODERS };
    for await (const piece of decodeStream(headers, source(), options)) buffer.append(piece);
    return { bytes: buffer.take() };
  } catch (error) {
    const bytes = buffer.take();
    return { bytes: bytes.length > 0 ? bytes : body, failure: (error as Error).message };
  }
}

function textOf(headers: MessageHeaders, bytes: Uint8Array): string | undefined {
  let text: string;
  try {
    text = decodeText(headers, bytes, { fatal: false });
  } catch {
    text = new TextDecoder().decode(bytes);
  }
  const sample = text.slice(0, HEX_AT_ONCE);
  const odd = sample.match(/[\0-\x08\x0e-\x1a\ufffd]/g)?.length ?? 0;
  return odd > sample.length / 10 ? undefined : text;
}

function textFrom(text: string, from: number): HTMLElement[] {
  const to = from + TEXT_AT_ONCE;
  const shown = scrollable('', escapeLines(text.slice(from, to)));
  if (to >= text.length) return [shown];
  return [shown, moreButton(counted(text.length - to, 'more character'), () => textFrom(text, to))];
}

function hexFrom(bytes: Uint8Array, from: number): HTMLElement[] {
  const to = Math.min(from + Math.max(from, HEX_AT_ONCE), from + TEXT_AT_ONCE, bytes.length);
  const lines: string[] = [];
  for (let at = from; at < to; at += HEX_WIDTH) {
    const row = bytes.subarray(at, at + HEX_WIDTH);
    const digits = [...row].map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
    const text = decodeLatin1(row).replace(/[^ -~]/g, '.');
    lines.push(`${at.toString(16).padStart(6, '0')}  ${digits.padEnd(3 * HEX_WIDTH)} ${text}`);
  }
  const shown = scrollable('hex', lines.join('\n'));
  if (to === bytes.length) return [shown];
  return [shown, moreButton(counted(bytes.length - to, 'more byte'), () => hexFrom(bytes, to))];
}

function scrollable(className: string, text: string): HTMLElement {
  const made = element('pre', className, text);
  made.tabIndex = 0;
  return made;
}
