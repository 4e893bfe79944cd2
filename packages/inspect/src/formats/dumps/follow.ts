// A stream as Wireshark and `tshark -z follow` show it, where the two sides can be told apart. The
// window's ASCII view does not mark them, and is read as raw messages.
import { encodeLatin1 } from '@x/headers/bytes';
import { Conversation } from '../../engine/conversation.js';
import { Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import { MessageStream } from '../../engine/message-stream.js';
import { isStartLine } from '../../engine/start-lines.js';
import { trim } from '../../engine/text.js';
import type { Format } from '../../format.js';
import { checkHeld, type Line, type LineReader, leadingLines, readLines } from '../lines.js';
import { checkHeadLine, Transcript } from '../logs/transcript.js';
import { fromHex, readRow } from './rows.js';

const TITLE = /^Follow: (\w+),(\w+(?:-8)?)$/;
const RULE = /^={40,}$/;
const NODE = /^Node ([01]): (\S*)/;
/** The side that answered is indented. hexdump -C has the same rows, but bars around their text. */
const HEX_ROW = /^(\s*)[\dA-F]{8} {2}(?:[\da-f]{2} ){8} (?:[\da-f]{2} ){8} +(?!\|.{16}\|$)\S/;
const HEX_LAYOUT = { hasOffsets: true, groupSize: 2, radix: 16, isLittleEndian: false } as const;
const ROW_SIZE = 16;
const SIZE = /^(\t?)(\d+)$/;

/** Wireshark's follow-stream text. */
export const follow: Format = {
  name: 'follow',
  title: "Wireshark's text of a stream",
  isWire: false,
  recognize(start) {
    const lines = leadingLines(start).slice(0, 6);
    const isYaml = lines[0] === 'peers:' && /^ +- peer: 0/.test(lines[1] ?? '');
    return isYaml || HEX_ROW.test(lines[0] ?? '') || lines.some((line) => TITLE.test(line));
  },
  read: (pieces, out) => readLines(pieces, out, new FollowText(out)),
};

/** The two sides of one stream. */
interface Sides {
  push(side: number, bytes: string, line: number): void;
  end(): void;
}

class FollowText implements LineReader {
  readonly #out: Inspection;
  #view = 'hex';
  #protocol = 'tcp';
  #nodes: string[] = [];
  #sides: Sides | undefined;
  /** In the ASCII view: the text since the last size. */
  #block:
    | { side: number; size: number; line: number; text: string; count: number; hasCr: boolean }
    | undefined;
  #peer = 0;
  #hasSkipped = false;

  constructor(out: Inspection) {
    this.#out = out;
  }

  add(line: Line): void {
    const { text, number } = line;
    if (this.#addToBlock(line)) return;
    const title = TITLE.exec(text);
    const node = NODE.exec(text);
    if (title !== null || text === 'peers:' || RULE.test(text)) {
      this.finish();
      this.#nodes = [];
      this.#protocol = title?.[1] ?? 'tcp';
      this.#view = title?.[2] ?? 'yaml';
      if (this.#view === 'ebcdic' || !/^(?:tcp|tls|ssl|http)$/.test(this.#protocol)) {
        const hint = 'Use "tshark -q -z follow,tcp,raw,N", or give the capture itself.';
        throw new Fault('NotHttp', "This view of Wireshark's holds no HTTP/1.1 bytes", { hint });
      }
    } else if (node !== null) {
      this.#nodes[Number(node[1])] = node[2];
    } else if (trim(text) !== '' && !text.startsWith('Filter: ') && !this.#addData(line)) {
      if (!this.#hasSkipped) this.#out.warn('skipped', { line: number });
      this.#hasSkipped = true;
    }
  }

  finish(): void {
    this.#endBlock();
    this.#sides?.end();
    this.#sides = undefined;
  }

  /** Says whether the line is data in the current view. */
  #addData({ text, number }: Line): boolean {
    const side = /^\s/.test(text) ? 1 : 0;
    if (this.#view === 'yaml') return this.#addYaml(text, number);
    if (this.#view === 'hex' || this.#view === 'raw') {
      const isRaw = this.#view === 'raw' && /^\t?[\da-f]+$/.test(text);
      const bytes = isRaw ? fromHex(text) : readRow(text, HEX_LAYOUT)?.bytes.slice(0, ROW_SIZE);
      if (bytes) this.#push(side, bytes, number);
      return Boolean(bytes);
    }
    const size = SIZE.exec(text)?.[2];
    if (size !== undefined)
      this.#block = {
        side,
        size: Number(size),
        line: number + 1,
        text: '',
        count: 0,
        hasCr: false,
      };
    return size !== undefined;
  }

  #addYaml(text: string, line: number): boolean {
    const [, key, value] = /^[ -]*(\w+):(?: (.*))?$/.exec(text) ?? [];
    if (key === 'peer') this.#peer = value === '0' ? 0 : 1;
    if (key === 'host') this.#nodes[this.#peer] = value?.includes(':') ? `[${value}]` : value;
    if (key === 'port') this.#nodes[this.#peer] += `:${value}`;
    if (key !== undefined) return true;
    const digits = trim(text);
    if (digits.length % 4 !== 0 || !/^[A-Za-z\d+/]+={0,2}$/.test(digits)) return false;
    this.#push(this.#peer, atob(digits), line);
    return true;
  }

  /** Says whether the line belongs to the block. The block's own lines may look like sizes. */
  #addToBlock({ text, end, number }: Line): boolean {
    const block = this.#block;
    if (block === undefined) return false;
    // A paste loses each CR, which the size still counts.
    const lost = block.hasCr ? 0 : block.count - 1;
    if (block.text.length + lost > block.size && (SIZE.test(text) || RULE.test(text))) {
      this.#endBlock();
      return false;
    }
    checkHeld(block.text.length + text.length, 'A block', number);
    block.text += text + end;
    block.count++;
    block.hasCr ||= end === '\r\n';
    return true;
  }

  #endBlock(): void {
    const block = this.#block;
    this.#block = undefined;
    if (block === undefined) return;
    const { side, size, line } = block;
    const text = block.text.replace(/\n$/, '');
    // On Windows each LF has been given a CR, and in a paste each CR is lost. The size shows which.
    const guesses = [
      text,
      text.replace(/\r$/, ''),
      text.replace(/\r(?=\n|$)/g, ''),
      text.replace(/^[\s\S]*?\n\n/, (head) => head.replaceAll('\n', '\r\n')),
      text
        .replace(/\r$/, '')
        .replace(/(?<=\r\n\r\n)[\s\S]*/, (body) => body.replaceAll('\r\n', '\n')),
      text.replaceAll('\n', '\r\n'),
    ];
    const bytes = guesses.find((guess) => guess.length === size);
    if (bytes === undefined) {
      const message = `This block has ${text.length} bytes, and its title says ${size}`;
      this.#out.warn('gap', { line: line - 1 }, message);
    }
    if (!this.#out.fileWarnings.includes('asciiView')) this.#out.fileWarnings.push('asciiView');
    this.#push(side, bytes ?? text, line);
  }

  #push(side: number, bytes: string, line: number): void {
    this.#sides ??= (this.#protocol === 'http' ? decodedSides : wireSides)(this.#out, this.#nodes);
    this.#sides.push(side, bytes, line);
  }
}

function wireSides(out: Inspection, nodes: readonly string[]): Sides {
  const conversation = new Conversation(out);
  let line = 0;
  const streams = [0, 1].map(
    (side) =>
      new MessageStream(conversation, () => ({
        line,
        source: nodes[side],
        destination: nodes[1 - side],
      })),
  );
  return {
    push(side, bytes, at) {
      line = at;
      streams[side].push(encodeLatin1(bytes));
    },
    end() {
      for (const stream of streams) stream.end();
    },
  };
}

/** "Follow HTTP stream" gives each head whole, and then its body with chunks and codings undone. */
function decodedSides(out: Inspection, nodes: readonly string[]): Sides {
  const transcript = new Transcript(out, (entry) => {
    if (entry.body !== '' && entry.field('transfer-encoding'))
      entry.warnings.push({ code: 'bodyDechunked' });
  });
  const sides = [0, 1].map(() => ({ entry: transcript.request, unfinished: '' }));
  return {
    push(side, bytes, line) {
      const state = sides[side];
      let rest = state.unfinished + bytes;
      const isNew =
        !state.entry?.isOpen &&
        (state.unfinished !== '' || /^(?:HTTP\/1\.\d \d|[A-Z]{3,9} [/*h])/.test(rest));
      for (let at = rest.indexOf('\n'), isFirst = isNew; at >= 0; at = rest.indexOf('\n')) {
        const text = rest.slice(0, at).replace(/\r$/, '');
        if (isFirst && isStartLine(text)) {
          state.entry = transcript.open(text, {
            line,
            source: nodes[side],
            destination: nodes[1 - side],
          });
        } else if (state.entry?.isOpen) state.entry.addLine(text, line);
        else break;
        isFirst = false;
        rest = rest.slice(at + 1);
      }
      const isInHead =
        state.entry?.isOpen || (isNew && rest.length >= bytes.length && !rest.includes('\n'));
      state.unfinished = isInHead ? rest : '';
      checkHeadLine(state.unfinished, line);
      if (isInHead || rest === '') return;
      if (state.entry === undefined) out.warn('skipped', { line });
      else state.entry.addBody(rest, line);
    },
    end: () => transcript.finish(),
  };
}
