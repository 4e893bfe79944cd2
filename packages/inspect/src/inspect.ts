import { toBytes } from '@x/headers/bytes';
import { quote } from '@x/headers/errors';
import { checkLimit, warnOfUnknownOptions } from '@x/headers/options';
import { redactItem } from './credentials/redact-item.js';
import { Fault } from './engine/fault.js';
import { Inspection } from './engine/inspection.js';
import type { FormatName } from './format.js';
import { FORMATS } from './formats/index.js';
import { recognize } from './formats/recognize.js';
import { Input } from './input.js';
import type { InspectedItem, InspectedPart } from './items.js';

/** A file: its bytes, its text, or its pieces as a Node or web stream gives them. */
export type InspectSource =
  | Uint8Array
  | ArrayBuffer
  | string
  | Iterable<Uint8Array>
  | AsyncIterable<Uint8Array>
  | ReadableStream<Uint8Array>;

/** What `inspect` takes. */
export interface InspectOptions {
  /** How to read the input. Default: as its content suggests. */
  readonly format?: FormatName | undefined;
  /** Refuses all that is not wire bytes, and tolerates and repairs nothing. */
  readonly strict?: boolean | undefined;
  /** What a response answers when its request is not in the input. Default: GET. */
  readonly method?: string | undefined;
  /** Hides credentials in all that is given. */
  readonly redact?: boolean | undefined;
  /** Gives each message and error its `bytes`: up to this many of the message, and of its body. */
  readonly keep?: number | undefined;
  /** Also gives each head as soon as it is read, and with `'all'` each piece of a body. */
  readonly parts?: 'heads' | 'all' | undefined;
  /** Is told the format, before the first item. */
  readonly onFormat?: ((format: FormatName) => void) | undefined;
}

const OPTION_NAMES = ['format', 'strict', 'method', 'redact', 'keep', 'parts', 'onFormat'];

/** Reads the messages in a file. Bad input gives an item of type `error`, and does not throw. */
export function inspect(
  source: InspectSource,
  options?: InspectOptions & { readonly parts?: undefined },
): AsyncGenerator<InspectedItem, void>;
/** As above, with the parts of each message before it. */
export function inspect(
  source: InspectSource,
  options: InspectOptions,
): AsyncGenerator<InspectedItem | InspectedPart, void>;
export function inspect(
  source: InspectSource,
  options: InspectOptions = {},
): AsyncGenerator<InspectedItem | InspectedPart, void> {
  checkOptions(options);
  return run(piecesOf(source), options);
}

async function* run(
  pieces: AsyncIterable<Uint8Array>,
  options: InspectOptions,
): AsyncGenerator<InspectedItem | InspectedPart, void> {
  const { strict, method, keep, parts } = options;
  const out = new Inspection({
    isStrict: strict === true,
    isRedacting: options.redact === true,
    method: method?.toUpperCase(),
    keep,
    parts,
  });
  const found = () => (options.redact ? out.drain().map(redactItem) : out.drain());
  const file = new Input(pieces);
  try {
    const { format, input, name } = await recognize(file, options.format, out);
    options.onFormat?.(name);
    for await (const _ of format.read(input, out)) for (const item of found()) yield item;
    if (!out.hasItems) {
      throw new Fault('EmptyInput', `This was read as ${format.title}, and holds no HTTP message`);
    }
  } catch (error) {
    if (error instanceof Fault) out.error(error);
    yield* found();
    if (!(error instanceof Fault)) throw error;
  } finally {
    await file.close();
  }
  yield* found();
}

function checkOptions(options: InspectOptions): void {
  const { format, keep, parts, redact } = options;
  warnOfUnknownOptions('inspect', options, OPTION_NAMES);
  if (format !== undefined && !FORMATS.includes(format)) {
    throw new TypeError(
      `Unknown format ${quote(String(format))}; use one of ${FORMATS.join(', ')}`,
    );
  }
  if (keep !== undefined) checkLimit('keep', keep);
  if (parts !== undefined && parts !== 'heads' && parts !== 'all') {
    throw new TypeError("parts must be 'heads' or 'all'");
  }
  if (parts === 'all' && redact) {
    throw new TypeError('The pieces of a body cannot be redacted; use keep in place of parts');
  }
}

function piecesOf(source: InspectSource): AsyncIterable<Uint8Array> {
  if (typeof source === 'string' || ArrayBuffer.isView(source)) return each([toBytes(source)]);
  if (typeof source === 'object' && source !== null) {
    if ('byteLength' in source) return each([new Uint8Array(source)]);
    if ('getReader' in source) return readerOf(source);
    if (Symbol.asyncIterator in source) return source;
    if (Symbol.iterator in source) return each(source);
  }
  throw new TypeError('inspect takes bytes, a string, or a stream or an iterable of bytes');
}

async function* each(pieces: Iterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  yield* pieces;
}

/** Not every browser can iterate over a stream. */
function readerOf(stream: ReadableStream<Uint8Array>): AsyncIterable<Uint8Array> {
  const reader = stream.getReader();
  const iterator: AsyncIterator<Uint8Array> = {
    next: () => reader.read() as Promise<IteratorResult<Uint8Array>>,
    async return() {
      await reader.cancel();
      return { done: true, value: undefined };
    },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}
