// `h1 inspect --body`: each body whole, in the order of the heads, however a capture mixes them.

import { TOLERANCES } from '@x/headers/options';
import type { InspectedError, InspectedHead, InspectedItem, InspectedPart } from '@x/inspect';
import { HttpError, MessageHeaders, type Tolerance } from '@x/message';
import { decodedBody } from '../decoded-body.js';
import { CommandError, EXIT_FAILED } from '../exit.js';
import type { Output } from '../terminal/output.js';
import type { InspectOptions } from './options.js';
import type { Report } from './report.js';

type Item = InspectedItem | InspectedPart;

/** How much of other bodies is held while an earlier one is unfinished. */
const MAX_WAITING = 128 * 1024 * 1024;

/** Data with no end may be cut off, and the exit code must say so. All that decodes is written. */
const OF_CODINGS = TOLERANCES.filter((name) => name !== 'unfinishedCoding');

/** Writes every body, and gives all else to the report. */
export async function writeBodies(
  source: AsyncIterable<Item>,
  options: InspectOptions,
  report: Report,
  out: Output,
): Promise<void> {
  const items = oneAtATime(source);
  try {
    await writeInOrder(items, options, report, out);
  } finally {
    await items.return();
  }
}

async function writeInOrder(
  items: AsyncGenerator<Item, void>,
  { decode, strict }: InspectOptions,
  report: Report,
  out: Output,
): Promise<void> {
  const next = async (): Promise<Item | undefined> => (await items.next()).value ?? undefined;
  for (let item = await next(); item; item = await next()) {
    if (item.type === 'head') continue;
    if (item.type !== 'data') {
      await report.add(item);
      continue;
    }
    const { head, isDecoded } = item;
    let rest: Item | undefined = item;
    async function* pieces(): AsyncGenerator<Uint8Array> {
      for (; rest?.type === 'data'; rest = await next()) yield rest.data;
    }
    let failure: HttpError | undefined;
    const tolerated = new Set<Tolerance>();
    try {
      const onTolerated = (code: Tolerance) => tolerated.add(code);
      const options = { tolerate: strict ? [] : OF_CODINGS, onTolerated };
      await out.writeBody(
        decode && !isDecoded ? decodedBody(codingsOf(head), pieces(), options) : pieces(),
      );
    } catch (error) {
      if (!(error instanceof HttpError)) throw error;
      failure = error;
    }
    while (rest?.type === 'data' || rest?.type === 'end') rest = await next();
    if (rest !== undefined) await report.add(rest);
    for (const code of tolerated) {
      const message = `The body was decoded under the ${code} tolerance`;
      await report.add({
        type: 'warning',
        code,
        message,
        line: head.line,
        packet: head.packet,
        record: head.record,
      });
    }
    // A body that is cut off cannot be decoded either, and the cut is the cause.
    if (failure === undefined || rest?.type === 'error') continue;
    await report.add(codingError(failure, head));
    if (head.line !== null) return;
  }
}

/** Holds back the parts of a message until those that began before it have ended. */
async function* oneAtATime(items: AsyncIterable<Item>): AsyncGenerator<Item, void> {
  const waiting = new Map<InspectedHead, { items: Item[]; hasEnded: boolean }>();
  let ending: InspectedHead | undefined;
  let size = 0;
  for await (const item of items) {
    const isPart = item.type === 'head' || item.type === 'data' || item.type === 'end';
    const head = isPart ? item.head : ending;
    ending = item.type === 'end' ? item.head : undefined;
    // A warning of no one message waits as a message does, under a key of its own.
    const key = head ?? (item as InspectedHead);
    const entry = waiting.get(key) ?? { items: [], hasEnded: false };
    waiting.set(key, entry);
    entry.items.push(item);
    entry.hasEnded = !isPart;
    size += sizeOf(item);
    for (const [oldest, { items: ready, hasEnded }] of waiting) {
      for (const one of ready.splice(0)) {
        size -= sizeOf(one);
        yield one;
      }
      if (!hasEnded) break;
      waiting.delete(oldest);
    }
    if (size > MAX_WAITING) {
      const message = `More than ${MAX_WAITING} bytes of bodies wait for one that has not ended. Cut the capture down to the streams that you need.`;
      throw new CommandError(message, EXIT_FAILED);
    }
  }
}

/** About how much memory an item holds. */
function sizeOf(item: Item): number {
  return item.type === 'data' ? item.data.length + 256 : 512;
}

function codingsOf({ headers }: InspectedHead): MessageHeaders {
  const isCoding = (name: string): boolean => /^(?:content|transfer)-encoding$/i.test(name);
  // A tolerated control byte cannot be put in a field again. No coding has one.
  const sound = (value: string): string => value.replace(/[\0-\b\n-\x1f\x7f]/g, '?');
  return new MessageHeaders(
    headers.filter(([name]) => isCoding(name)).map(([name, value]) => [name, sound(value)]),
  );
}

function codingError(error: HttpError, { packet, record }: InspectedHead): InspectedError {
  return {
    type: 'error',
    code: error.code,
    message: error.message,
    hint: '--no-decode writes the body as it is.',
    section: 'body',
    tolerance: error.tolerance ?? null,
    line: null,
    packet,
    record,
    column: null,
    offset: null,
    excerpt: null,
    warnings: [],
  };
}
