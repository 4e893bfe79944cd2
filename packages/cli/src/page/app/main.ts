// The page: joins the input, the reading, the list and the detail.
import { FORMATS, type FormatName } from '@x/inspect';
import { escapeText } from '../../terminal/escape.js';
import { cardsOf } from './detail-view.js';
import { byId, counted, element } from './dom.js';
import type { Exchange } from './exchanges.js';
import { type Input, watchInput } from './input.js';
import { ListView } from './list-view.js';
import { MAX_ITEMS, Reading } from './reading.js';

/** How often the list is drawn while a long input is read. */
const REDRAW_MS = 200;

const format = byId<HTMLSelectElement>('format');
const strict = byId<HTMLInputElement>('strict');
const redact = byId<HTMLInputElement>('redact');
const filter = byId<HTMLInputElement>('filter');
const problems = byId<HTMLInputElement>('problems');
const progress = byId<HTMLProgressElement>('progress');
const status = byId('status');
const detail = byId('detail');
const listBox = byId('list');
const list = new ListView(listBox, showDetail);

let input: Input | undefined;
let reading: Reading | undefined;
let shown: { exchange: Exchange | undefined; size: number | undefined } | undefined;

function read(): void {
  if (reading !== undefined) reading.state = 'cancelled';
  reading = undefined;
  if (input === undefined) {
    draw();
    return;
  }
  let drawnAt = -Infinity;
  const current = new Reading(() => {
    if (current.state === 'reading' && performance.now() < drawnAt + REDRAW_MS) return;
    draw();
    drawnAt = performance.now();
  });
  reading = current;
  const options = {
    format: (format.value || undefined) as FormatName | undefined,
    strict: strict.checked,
    redact: redact.checked,
  };
  current.read(input.blob, options).catch((error: Error) => {
    if (current !== reading) return;
    current.state = 'done';
    draw();
    status.append(element('span', 'bad', `. Reading stopped: ${escapeText(error.message)}`));
  });
}

function draw(): void {
  const { classList } = document.querySelector('main') as HTMLElement;
  classList.toggle('blank', reading === undefined);
  // The text box is empty beside a file, and would show the credentials that are to be hidden.
  const isTyping = document.activeElement === byId('text');
  classList.toggle('read-only', input?.name !== undefined || (redact.checked && !isTyping));
  progress.hidden = reading?.state !== 'reading';
  progress.value = reading?.progress ?? 0;
  status.ariaBusy = String(!progress.hidden);
  status.textContent = reading === undefined ? '' : summaryOf(reading);
  drawList();
}

function drawList(): void {
  list.show(reading?.exchanges.matching(filter.value, problems.checked) ?? []);
}

function summaryOf({ exchanges: { counts }, format, state }: Reading): string {
  const source = `${escapeText(input?.name ?? 'Text')}${format ? ` (${format})` : ''}`;
  const facts = [
    counted(counts.messages, 'message'),
    counts.warnings > 0 && counted(counts.warnings, 'warning'),
    counts.errors > 0 && counted(counts.errors, 'error'),
  ];
  const limit = `. The page stops at ${counted(MAX_ITEMS, 'item')}; h1 inspect reads the rest.`;
  return `${source}: ${facts.filter(Boolean).join(', ')}${state === 'full' ? limit : ''}`;
}

function showDetail(exchange: Exchange | undefined): void {
  const size = exchange?.items.length;
  if (shown?.exchange === exchange && shown?.size === size) return;
  if (shown?.exchange?.number !== exchange?.number) detail.scrollTop = 0;
  shown = { exchange, size };
  detail.replaceChildren(...cardsOf(exchange?.items ?? []));
}

/** Where a key sends the focus, if it does. */
function destinationOf({ key, target }: KeyboardEvent): HTMLElement | undefined {
  if (key === 'Escape') return listBox;
  if (target === filter) return key === 'ArrowDown' || key === 'Enter' ? listBox : undefined;
  if (key === '/' && target !== byId('text')) return filter;
  return key === 'Enter' && target === listBox ? detail : undefined;
}

format.append(...FORMATS.map((name) => element('option', '', name)));
for (const setting of [format, strict, redact]) setting.addEventListener('change', read);
for (const control of [filter, problems]) control.addEventListener('input', drawList);
document.addEventListener('keydown', (event) => {
  const destination = event.ctrlKey || event.metaKey ? undefined : destinationOf(event);
  if (destination === undefined) return;
  event.preventDefault();
  destination.focus();
});
watchInput((given) => {
  input = given;
  // A filter that was meant for the last file would seem to leave this one empty.
  if (given?.name !== undefined || given === undefined) {
    filter.value = '';
    problems.checked = false;
    list.show([]);
  }
  read();
});
draw();
