// The HTTP in one record. Most crawlers save the bytes that were sent. Some save a head that they
// wrote themselves, or a body with its chunks or its coding undone, or the head alone.
import { concatBytes, decodeLatin1 } from '@x/headers/bytes';
import { type DraftWarning, openDraft } from '../../engine/compose.js';
import type { Conversation } from '../../engine/conversation.js';
import type { Message } from '../../engine/message.js';
import { MessageStream } from '../../engine/message-stream.js';
import { asHttp11, isStartLine, isStatusLine } from '../../engine/start-lines.js';
import type { Place } from '../../items.js';
import type { BlockReader } from './records.js';

/** How much of a block is looked at to tell which it is: a usual head, and the start of its body. */
const LOOK_SIZE = 16 * 1024;
const USUAL_HEAD_SIZE = 2048;
const BODY_START_SIZE = 20;
const HEAD_END = /\n\r?\n/;

/** What a record says of its block. */
export interface Block {
  readonly place: Place;
  readonly size: number;
  /** Whether it has the head alone, as the body is the same as in an earlier record. */
  readonly isRevisit: boolean;
  /** Whether the crawler says that it stopped early. */
  readonly isTruncated: boolean;
  /** Whether the method that a response answers is known. */
  readonly hasRequest: boolean;
}

/** Reads the block of a request, a response or a revisit. */
export class Payload implements BlockReader {
  readonly #conversation: Conversation;
  readonly #block: Block;
  /** Its first pieces, until there are enough to judge by. */
  #start: Uint8Array[] | undefined = [];
  #startSize = 0;
  #stream: MessageStream | undefined;
  #message: Message | undefined;

  constructor(conversation: Conversation, block: Block) {
    this.#conversation = conversation;
    this.#block = block;
  }

  push(bytes: Uint8Array): void {
    if (this.#start === undefined) {
      this.#pass(bytes);
      return;
    }
    this.#startSize += bytes.length;
    if (this.#startSize < Math.min(this.#block.size, LOOK_SIZE))
      this.#start.push(new Uint8Array(bytes));
    else this.#begin(this.#start.length === 0 ? bytes : concatBytes([...this.#start, bytes]));
  }

  end(isWhole: boolean): void {
    if (this.#start !== undefined) this.#begin(concatBytes(this.#start));
    const isCut = !isWhole || this.#block.isTruncated;
    this.#stream?.end(!isCut);
    if (isCut) this.#message?.warn('cutOff');
    this.#message?.finish();
  }

  #begin(start: Uint8Array): void {
    const { place, size } = this.#block;
    this.#start = undefined;
    const { head, bodyStart } = split(start, size);
    const warnings = departuresOf(head, bodyStart, size - head.length, this.#block);
    if (
      warnings.length === 0 ||
      (this.#conversation.out.settings.isStrict && !this.#block.isRevisit)
    ) {
      this.#stream = new MessageStream(this.#conversation, () => place);
      this.#pass(start);
      return;
    }
    const [startLine, ...lines] = head.split(/\r?\n/);
    const fields = lines.map((value) => ({ value }));
    this.#message = openDraft(this.#conversation, { place, startLine, fields, warnings })?.message;
    if (this.#message !== undefined) this.#message.isDecoded = this.#message.has('bodyDecoded');
    this.#pass(start.subarray(head.length));
  }

  #pass(bytes: Uint8Array): void {
    this.#stream?.push(bytes);
    this.#message?.keepRaw(bytes);
    if (bytes.length > 0) this.#message?.data(bytes);
  }
}

/** The head is empty if its end is not in sight. */
function split(start: Uint8Array, blockSize: number): { head: string; bodyStart: string } {
  for (const size of [USUAL_HEAD_SIZE, LOOK_SIZE - BODY_START_SIZE]) {
    const text = decodeLatin1(start.subarray(0, size));
    const end = HEAD_END.exec(text);
    const isLinesOnly = text.length === blockSize && text.endsWith('\n') && isStartLine(text);
    if (end === null && isLinesOnly) return { head: text, bodyStart: '' };
    if (end === null) continue;
    const at = end.index + end[0].length;
    return {
      head: text.slice(0, at),
      bodyStart: decodeLatin1(start.subarray(at, at + BODY_START_SIZE)),
    };
  }
  return { head: '', bodyStart: '' };
}

/** The signs that a block is not what was sent, so that its body is all that follows the head. */
function departuresOf(
  head: string,
  bodyStart: string,
  bodySize: number,
  block: Block,
): DraftWarning[] {
  if (head === '' || /^\S+ 1\d\d/.test(head)) return [];
  const warnings: DraftWarning[] = [];
  const isChunked = /\ntransfer-encoding:[^\n]*chunked/i.test(head);
  const length = Number(/\ncontent-length:[ \t]*(\d+)/i.exec(head)?.[1]);
  const startLine = head.slice(0, head.indexOf('\n') + 1);
  const isResponse = isStatusLine(startLine);
  if (asHttp11(startLine) !== undefined) warnings.push({ code: 'notWireBytes' });
  if (bodySize === 0) {
    if (!HEAD_END.test(head)) warnings.push({ code: 'missingBlankLine' });
    const mayAnswerHead = isResponse && !block.hasRequest && !/^\S+ [23]04/.test(head);
    if (block.isRevisit) {
      warnings.push({
        code: 'bodyLeftOut',
        message: 'The record is a revisit: an earlier one has the body',
      });
    } else if (mayAnswerHead && (isChunked || length > 0)) {
      warnings.push({ code: 'bodyLeftOut' });
    }
    return warnings;
  }
  if (isChunked && /^[\da-f]+[ \t]*(?:[;\r\n]|$)/i.test(bodyStart)) return warnings;
  if (isChunked) {
    warnings.push({
      code: 'bodyDechunked',
      message: 'The crawler has taken the chunk framing off the body',
    });
  }
  if (/\ncontent-encoding:[ \t]*gzip\r?\n/i.test(head) && !bodyStart.startsWith('\x1f')) {
    if (isChunked || length !== bodySize) return [...warnings, { code: 'bodyDecoded' }];
  }
  const isStale = warnings.length > 0 ? length !== bodySize : length < bodySize;
  if (!isChunked && length >= 0 && isStale) {
    const message = `Content-Length is ${length}, but the record holds ${bodySize} bytes of the body`;
    warnings.push({ code: 'staleLength', message });
  }
  if (!isResponse && !isChunked && Number.isNaN(length)) {
    warnings.push({ code: 'missingLength', message: 'The body has no Content-Length' });
  }
  return warnings;
}
