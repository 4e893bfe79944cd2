// A web archive: the requests and responses that a crawler saved, each in a record of its own.
import { encodeLatin1 } from '@x/headers/bytes';
import type { MessageHeaders } from '@x/message';
import { Conversation } from '../../engine/conversation.js';
import { Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import type { Format } from '../../format.js';
import type { Place } from '../../items.js';
import { Payload } from './payload.js';
import { type BlockReader, type RecordListener, RecordSplitter } from './records.js';

/** How many records may wait for the other half of their exchange. */
const MAX_UNPAIRED = 256;
const HTTP_TYPES: readonly string[] = ['request', 'response', 'revisit'];
const OTHER_TYPES: readonly string[] = ['resource', 'conversion', 'continuation'];

/** WARC. */
export const warc: Format = {
  name: 'warc',
  title: 'a web archive (WARC)',
  isWire: true,
  recognize: (start) => /^[\r\n]*WARC\/\d\.\d/.test(start),
  async *read(pieces, out) {
    const archive = new Archive(out);
    const records = new RecordSplitter(archive);
    try {
      for await (const piece of pieces) {
        records.push(piece);
        yield;
      }
    } finally {
      records.end();
      archive.reportSkipped();
    }
  },
};

/** A request or a response, as far as it tells which other record belongs to it. */
interface Half {
  readonly isRequest: boolean;
  readonly id: string | undefined;
  readonly concurrent: readonly string[];
  readonly uri: string;
}

/** Pairs the records, and hands each block of HTTP to a reader. */
class Archive implements RecordListener {
  readonly #out: Inspection;
  readonly #unpaired: { readonly half: Half; readonly conversation: Conversation }[] = [];
  readonly #skipped = new Map<string, { readonly place: Place; count: number }>();

  constructor(out: Inspection) {
    this.#out = out;
  }

  open(fields: MessageHeaders, size: number, record: number): BlockReader | undefined {
    const type = fields.get('warc-type')?.toLowerCase() ?? '';
    // WARC 1.0 could be read as asking for the brackets, and wget writes them.
    const uri = (fields.get('warc-target-uri') ?? '').replace(/^<(.*)>$/, '$1');
    // These describe the crawl, and are nothing that was fetched.
    if (type === 'warcinfo' || type === 'metadata' || uri.startsWith('metadata:')) return undefined;
    const time = Date.parse(fields.get('warc-date') ?? '') || undefined;
    const isHttp =
      /^https?:/i.test(uri) || /^application\/http/i.test(fields.get('content-type') ?? '');
    if (!HTTP_TYPES.includes(type) || !isHttp || size === 0) {
      this.#skip([...HTTP_TYPES, ...OTHER_TYPES].includes(type) ? type : 'unknown', {
        line: null,
        record,
        time,
      });
      return undefined;
    }
    const isRequest = type === 'request';
    const id = fields.get('warc-record-id');
    const half = { isRequest, id, concurrent: fields.getAll('warc-concurrent-to'), uri };
    const { conversation, isPaired } = this.#pair(half);
    return new Payload(conversation, {
      place: { line: null, record, time, url: uri === '' ? undefined : textOf(uri) },
      size,
      isRevisit: type === 'revisit',
      isTruncated: fields.has('warc-truncated'),
      hasRequest: isPaired && !isRequest,
    });
  }

  damaged(message: string, record: number): void {
    this.#out.error(
      new Fault('DamagedFile', `The WARC ${message}`, { place: { line: null, record } }),
    );
  }

  /** Gives one warning for each type of record that was passed over. */
  reportSkipped(): void {
    for (const [type, { place, count }] of this.#skipped) {
      const records = count === 1 ? `1 ${type} record holds` : `${count} ${type} records hold`;
      this.#out.warn('skipped', place, `${records} no HTTP head, and went unread`);
    }
  }

  #skip(type: string, place: Place): void {
    const known = this.#skipped.get(type);
    if (known === undefined) this.#skipped.set(type, { place, count: 1 });
    else known.count++;
  }

  #pair(half: Half): { conversation: Conversation; isPaired: boolean } {
    const unpaired = this.#unpaired;
    const index = unpaired.findLastIndex((other) => belongTogether(other.half, half));
    if (index >= 0)
      return { conversation: unpaired.splice(index, 1)[0].conversation, isPaired: true };
    // Many crawlers write the response first, so the number cannot come from the request.
    const conversation = new Conversation(this.#out, this.#out.nextExchange());
    if (!half.isRequest) conversation.expect(conversation.answeredMethod);
    if (unpaired.push({ half, conversation }) > MAX_UNPAIRED) unpaired.shift();
    return { conversation, isPaired: false };
  }
}

/** Either may name the other, or both a third. Where neither names any, the URI has to do. */
function belongTogether(a: Half, b: Half): boolean {
  if (a.isRequest === b.isRequest) return false;
  if (a.concurrent.length + b.concurrent.length === 0) return a.uri === b.uri;
  const names = (one: Half, other: Half): boolean =>
    one.concurrent.some(
      (id) => id === other.id || (a.uri === b.uri && other.concurrent.includes(id)),
    );
  return names(a, b) || names(b, a);
}

/** The fields of a record are UTF-8. */
function textOf(bytes: string): string {
  return /[^\0-\x7f]/.test(bytes) ? new TextDecoder().decode(encodeLatin1(bytes)) : bytes;
}
