// The list of exchanges. Only the rows in sight are in the document, so its length costs nothing.
import { escapeText } from '../../terminal/escape.js';
import { type Child, counted, element } from './dom.js';
import { addressOf, type Exchange, problemsOf, toneOfStatus } from './exchanges.js';

const ROW_HEIGHT = 30;
/** Rows beyond each edge, which a scroll shows before it is heard of. */
const SPARE_ROWS = 10;
const MAX_ROW_TEXT = 300;

/** A list box, of which one row is chosen. */
export class ListView {
  readonly #box: HTMLElement;
  readonly #canvas = element('div', '');
  readonly #onChoose: (exchange: Exchange | undefined) => void;
  #rows: readonly Exchange[] = [];
  #index = 0;

  constructor(box: HTMLElement, onChoose: (exchange: Exchange | undefined) => void) {
    this.#box = box;
    this.#onChoose = onChoose;
    box.append(this.#canvas);
    box.addEventListener('scroll', () => this.#draw());
    box.addEventListener('keydown', (event) => this.#move(event));
    this.#canvas.addEventListener('mousedown', (event) => {
      const top = this.#canvas.getBoundingClientRect().top;
      // The row is about to be drawn anew, and would take the browser's own focusing with it.
      event.preventDefault();
      box.focus();
      this.#choose(Math.floor((event.clientY - top) / ROW_HEIGHT));
    });
    new ResizeObserver(() => this.#draw()).observe(box);
  }

  /** Shows these rows. The row with the number of the chosen one stays chosen, or else the first is. */
  show(rows: readonly Exchange[]): void {
    const number = this.#rows[this.#index]?.number;
    const found = rows.findIndex((row) => row.number === number);
    const index = Math.max(found, 0);
    const hasMoved = index !== this.#index || found < 0;
    this.#rows = rows;
    this.#index = index;
    this.#canvas.style.height = `${rows.length * ROW_HEIGHT}px`;
    if (hasMoved) this.#reveal();
    this.#draw();
    this.#onChoose(rows[index]);
  }

  #move(event: KeyboardEvent): void {
    const page = Math.max(Math.floor(this.#box.clientHeight / ROW_HEIGHT) - 1, 1);
    const steps: Record<string, number | undefined> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (step === undefined) return;
    event.preventDefault();
    this.#choose(this.#index + step);
  }

  #choose(index: number): void {
    this.#index = Math.max(Math.min(index, this.#rows.length - 1), 0);
    this.#reveal();
    this.#draw();
    this.#onChoose(this.#rows[this.#index]);
  }

  #reveal(): void {
    const box = this.#box;
    const top = this.#index * ROW_HEIGHT;
    box.scrollTop = Math.min(Math.max(box.scrollTop, top + ROW_HEIGHT - box.clientHeight), top);
  }

  #draw(): void {
    const box = this.#box;
    const from = Math.max(Math.floor(box.scrollTop / ROW_HEIGHT) - SPARE_ROWS, 0);
    const to = Math.ceil((box.scrollTop + box.clientHeight) / ROW_HEIGHT) + SPARE_ROWS;
    const rows = this.#rows.slice(from, to).map((row, at) => this.#row(row, from + at));
    if (this.#rows.length === 0) rows.push(element('p', 'empty faint', 'Nothing to show'));
    this.#canvas.replaceChildren(...rows);
    box.setAttribute('aria-activedescendant', `row-${this.#index}`);
  }

  #row(exchange: Exchange, index: number): HTMLElement {
    const number = element('span', 'number', String(exchange.number));
    const row = element('div', 'row', number, ...cellsOf(exchange));
    row.id = `row-${index}`;
    row.role = 'option';
    row.ariaSelected = String(index === this.#index);
    row.ariaPosInSet = String(index + 1);
    row.ariaSetSize = String(this.#rows.length);
    row.style.top = `${index * ROW_HEIGHT}px`;
    row.style.height = `${ROW_HEIGHT}px`;
    return row;
  }
}

function cellsOf({ request, response, items, warnings, errors }: Exchange): Child[] {
  const [first] = items;
  const [problem] = problemsOf(first);
  const text = request
    ? addressOf(request)
    : response
      ? (first.url ?? 'response with no request')
      : problem.message;
  return [
    request && element('span', 'method', request.method),
    element('span', request ? 'target' : 'target faint', escapeText(text.slice(0, MAX_ROW_TEXT))),
    badge('error', '✕', errors),
    badge('warning', '!', warnings),
    response && element('span', toneOfStatus(response.statusCode), String(response.statusCode)),
  ];
}

function badge(tone: string, sign: string, count: number): Child {
  if (count === 0) return undefined;
  const made = element('span', `badge ${tone}`, `${sign} ${count}`);
  made.role = 'img';
  made.title = counted(count, tone);
  return made;
}
