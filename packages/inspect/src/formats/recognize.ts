import { Fault } from '../engine/fault.js';
import type { Inspection } from '../engine/inspection.js';
import { isStartLine } from '../engine/start-lines.js';
import { isText } from '../engine/text.js';
import type { Format, FormatName, Wrapper } from '../format.js';
import { Input } from '../input.js';
import { har } from './har/reader.js';
import { READERS, WRAPPERS } from './index.js';
import { pcap } from './pcap/reader.js';
import { raw } from './raw/reader.js';
import { unreadableFormat } from './unreadable.js';
import { gzip } from './wrappers/gzip.js';
import { utf16 } from './wrappers/utf16.js';

/** A file can be made that unwraps to itself. */
const MAX_WRAPPERS = 8;

/** A format, and its input with every wrapper taken off. */
export interface Recognized {
  readonly format: Format;
  readonly name: FormatName;
  readonly input: Input;
}

/** Finds the reader for an input, unless `wanted` names it. Throws `Fault`. */
export async function recognize(
  file: Input,
  wanted: FormatName | undefined,
  out: Inspection,
): Promise<Recognized> {
  const { isStrict } = out.settings;
  let input = file;
  let name: FormatName | undefined;
  for (let depth = 0; depth <= MAX_WRAPPERS; depth++) {
    const start = await input.start((text) => isWholeHead(text) || pcap.recognize(text));
    if (!isStrict && !har.recognize(start) && hasCrLines(start)) {
      throw new Fault('NotHttp', 'Lines end in CR alone', {
        hint: 'Save the file with CRLF or LF.',
      });
    }
    const named = wanted === name ? undefined : wanted;
    const wrapper =
      WRAPPERS.find((one) => one.name !== undefined && one.name === named && !isPacked(start)) ??
      WRAPPERS.find((one) => (one.name === undefined || !named) && one.recognize(start));
    if (wrapper !== undefined) {
      if (isStrict && wanted === undefined) throw notWireBytes(wrapper);
      name ??= wrapper.name;
      input = new Input(wrapper.unwrap(input, out));
      continue;
    }
    const format =
      READERS.find((one) => (named ? one.name === named : one.recognize(start))) ?? raw;
    const fault = format === raw ? unreadableFormat(start) : undefined;
    if (fault !== undefined) throw fault;
    if (!isStrict || format === raw || (format.isWire && named)) {
      return { format, name: format === raw ? (name ?? 'raw') : format.name, input };
    }
    // Text that starts as a message does is left to the parser, which can say where it departs.
    if (named === undefined && isStartLine(start.split('\n', 1)[0]) && !start.startsWith(' ')) {
      return { format: raw, name: 'raw', input };
    }
    throw notWireBytes(format);
  }
  throw new Fault('LimitExceeded', `The input is wrapped more than ${MAX_WRAPPERS} times`);
}

/** A tolerant reader would take all of such a text for one line. */
function hasCrLines(start: string): boolean {
  return /^[^\r\n]*\r[^\n]*\n?$/.test(start) && /\r[^\r\n]/.test(start) && isText(start);
}

function isPacked(start: string): boolean {
  return gzip.recognize(start) || utf16.recognize(start);
}

/** On a live pipe, a head is read without waiting for more. */
function isWholeHead(start: string): boolean {
  return /^\s*(?:HTTP\/|\S+ \S+ HTTP\/)/.test(start) && /\n\r?\n/.test(start);
}

function notWireBytes(kind: Format | Wrapper): Fault {
  const strictly =
    'isWire' in kind && kind.isWire
      ? ` To judge the messages in it strictly, add --format ${kind.name}.`
      : '';
  const hint = `It is read unless --strict is given.${strictly}`;
  return new Fault('NotHttp', `This is ${kind.title}, not wire bytes`, { hint });
}
