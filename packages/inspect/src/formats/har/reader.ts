// HTTP Archive (HAR 1.2): JSON in which a browser describes each exchange.
import { compose } from '../../engine/compose.js';
import { Conversation } from '../../engine/conversation.js';
import { Fault } from '../../engine/fault.js';
import type { Inspection } from '../../engine/inspection.js';
import type { Format } from '../../format.js';
import { draftsOf } from './entry.js';
import { listOf, objectOf } from './json.js';

/** JSON is parsed whole, and takes several times its size in memory. */
const MAX_SIZE = 256 * 1024 * 1024;
const START = /^(?:\xef\xbb\xbf)?\s*\{(?:\s*"[^"]*"\s*:\s*"[^"]*"\s*,)*\s*"log"\s*:\s*\{/;

/** HAR. */
export const har: Format = {
  name: 'har',
  title: 'a HAR file',
  isWire: false,
  recognize: (start) => START.test(start),
  async *read(pieces, out) {
    const { entries } = objectOf(objectOf(parse(await textOf(pieces))).log);
    if (!Array.isArray(entries)) {
      throw new Fault('DamagedFile', 'The HAR file has no list named log.entries');
    }
    for (const [index, entry] of listOf(entries).entries()) {
      readEntry(entry, index + 1, out);
      yield;
    }
  },
};

async function textOf(pieces: AsyncIterable<Uint8Array>): Promise<string> {
  const decoder = new TextDecoder();
  let text = '';
  let size = 0;
  for await (const piece of pieces) {
    size += piece.length;
    if (size > MAX_SIZE) {
      throw new Fault('LimitExceeded', `The HAR file is larger than ${MAX_SIZE / 2 ** 20} MiB`, {
        hint: "Save it without bodies, or take a part of it: jq '.log.entries |= .[:1000]'",
      });
    }
    text += decoder.decode(piece, { stream: true });
  }
  return text + decoder.decode();
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The engine's own message may quote the file, and with it a credential.
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const where = position === undefined ? '' : ` at character ${position}`;
    throw new Fault('DamagedFile', `The HAR file is not valid JSON${where}`, {
      hint: text.trimEnd().endsWith('}') ? undefined : 'It seems to be cut off. Save it again.',
    });
  }
}

function readEntry(entry: unknown, record: number, out: Inspection): void {
  const drafts = draftsOf(entry, record);
  if (drafts === undefined) {
    const place = { line: null, record };
    out.error(
      new Fault('DamagedFile', 'The entry has no request with a method and a URL', { place }),
    );
    return;
  }
  const conversation = new Conversation(out);
  for (const draft of drafts.messages) compose(conversation, draft);
  if (drafts.skipped !== undefined) out.warn('skipped', drafts.place, drafts.skipped);
}
