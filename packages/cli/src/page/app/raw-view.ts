// The bytes of a message line by line, with each fault and tolerance marked where it stands.
import { decodeLatin1 } from '@x/headers/bytes';
import type { KeptBytes } from '@x/inspect';
import { escapeText } from '../../terminal/escape.js';
import { counted, element, moreButton, visible } from './dom.js';
import type { Problem } from './exchanges.js';

const LF = 0x0a;
/** A longer line is shown as several. */
const MAX_LINE_SIZE = 1024;
/** How much is shown at first, around a mark, and for each press of the button. */
const AT_FIRST = { size: 3072, lines: 48 };
const AT_MARK = { size: 512, lines: 4 };
const AT_PRESS = { size: 32 * 1024, lines: 1000 };
/** How far before a mark the lines around it may begin. */
const LEAD = 120;

interface Mark extends Problem {
  readonly offset: number;
}

/** The raw bytes. Of a long message, the start and the marked places show, and the rest on request. */
export function rawView(
  { raw, marks: places }: KeptBytes,
  problems: readonly Problem[],
): HTMLElement {
  const marks = marksOf(places, problems).filter(({ offset }) => offset <= raw.length);
  const view = element('div', 'raw');
  let at = 0;
  const show = (amount: typeof AT_FIRST): void => {
    const { nodes, end } = linesOf(raw, marks, at, raw.length, amount);
    view.append(...nodes);
    at = end;
  };
  show(AT_FIRST);
  for (const { offset } of marks) {
    const lead = Math.max(offset - LEAD, 0);
    const start = lead + raw.subarray(lead, Math.max(offset - 1, 0)).indexOf(LF) + 1;
    if (start > at) {
      view.append(folded(raw, at, start));
      at = start;
    }
    while (at <= offset && at < raw.length) show(AT_MARK);
  }
  if (at < raw.length) view.append(folded(raw, at, raw.length));
  return view;
}

/** Gives the nth mark of a code the words of the nth problem of that code. */
function marksOf(places: KeptBytes['marks'], problems: readonly Problem[]): Mark[] {
  const unused = [...problems];
  const marks = places.flatMap(({ code, offset }) => {
    const index = unused.findIndex((problem) => problem.code === code);
    return index < 0 ? [] : { ...unused.splice(index, 1)[0], offset };
  });
  return marks.sort((a, b) => a.offset - b.offset);
}

function folded(raw: Uint8Array, from: number, to: number): HTMLElement {
  return moreButton(`${counted(to - from, 'more byte')}`, () => {
    const { nodes, end } = linesOf(raw, [], from, to, AT_PRESS);
    return end < to ? [...nodes, folded(raw, end, to)] : nodes;
  });
}

function linesOf(
  raw: Uint8Array,
  marks: readonly Mark[],
  from: number,
  to: number,
  { size, lines }: typeof AT_FIRST,
): { nodes: HTMLElement[]; end: number } {
  const nodes: HTMLElement[] = [];
  let end = from;
  for (let count = 0; count < lines && end < Math.min(to, from + size); count++) {
    const start = end;
    const rest = raw.subarray(start, Math.min(to, start + MAX_LINE_SIZE));
    end += rest.indexOf(LF) + 1 || rest.length;
    // A message that is cut off has its mark just past the last byte.
    const past = end === raw.length ? end + 1 : end;
    const own = marks.filter(({ offset }) => offset >= start && offset < past);
    nodes.push(lineOf(decodeLatin1(raw.subarray(start, end)), start, own), ...own.map(noteOf));
  }
  return { nodes, end };
}

function lineOf(text: string, start: number, marks: readonly Mark[]): HTMLElement {
  const content = element('span', '');
  let at = 0;
  for (const { offset, tone } of marks) {
    const from = offset - start;
    if (from < at) continue;
    const marked = /^(?:[\xc2-\xf4][\x80-\xbf]{0,3}|.?)/s.exec(text.slice(from))?.[0] ?? '';
    content.append(visible(text.slice(at, from)), element('mark', tone, visible(marked || ' ')));
    at = from + (marked.length || 1);
  }
  content.append(visible(text.slice(at)));
  const tone = marks.find((mark) => mark.tone === 'error')?.tone ?? marks[0]?.tone ?? '';
  const line = element('div', `line ${tone}`, content);
  line.dataset.offset = String(start);
  return line;
}

function noteOf({ tone, code, message }: Mark): HTMLElement {
  return element('div', `note ${tone}`, element('code', '', code), escapeText(message));
}
