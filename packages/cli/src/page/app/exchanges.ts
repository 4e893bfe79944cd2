// The items of an inspection, grouped as the list shows them.
import type { InspectedError, InspectedHead, InspectedItem } from '@x/inspect';

/** The head of a request. */
type RequestHead = Extract<InspectedHead, { type: 'request' }>;

/** One row: a request with its responses, or a warning or an error that belongs to no message. */
export interface Exchange {
  /** Its place in the list, from 1. */
  readonly number: number;
  readonly items: InspectedItem[];
  request: RequestHead | undefined;
  /** The last response. */
  response: Extract<InspectedHead, { type: 'response' }> | undefined;
  warnings: number;
  errors: number;
  /** What the filter looks in, in lower case. */
  words: string;
}

/** All that has been read of one input. */
export class Exchanges {
  readonly all: Exchange[] = [];
  readonly counts = { messages: 0, warnings: 0, errors: 0 };
  readonly #byNumber = new Map<number, Exchange>();

  /** Puts an item in its exchange. */
  add(item: InspectedItem): void {
    const head = headOf(item);
    const exchange = (head && this.#byNumber.get(head.exchange)) ?? this.#begin(head);
    const problems = problemsOf(item);
    const errors = Number(item.type === 'error');
    // An interim response can be whole before its request is, and a crawler may save it first.
    if (head?.type === 'request') exchange.items.unshift(item);
    else exchange.items.push(item);
    if (head?.type === 'request') exchange.request = head;
    if (head?.type === 'response') exchange.response = head;
    exchange.errors += errors;
    exchange.warnings += problems.length - errors;
    const words = [
      head?.type === 'request' ? `${head.method} ${addressOf(head)}` : head?.statusCode,
      item.url,
      item.source,
      item.destination,
      ...problems.map(({ code }) => code),
    ];
    exchange.words += ` ${words.join(' ').toLowerCase()}`;
    this.counts.messages += Number(head !== undefined);
    this.counts.errors += errors;
    this.counts.warnings += problems.length - errors;
  }

  /** Those that have every word of a query. */
  matching(query: string, needsProblem: boolean): Exchange[] {
    const wanted = query.toLowerCase().split(/\s+/);
    return this.all.filter(
      ({ words, warnings, errors }) =>
        (!needsProblem || warnings + errors > 0) && wanted.every((word) => words.includes(word)),
    );
  }

  #begin(head: InspectedHead | undefined): Exchange {
    const exchange: Exchange = {
      number: this.all.length + 1,
      items: [],
      request: undefined,
      response: undefined,
      warnings: 0,
      errors: 0,
      words: '',
    };
    this.all.push(exchange);
    if (head !== undefined) this.#byNumber.set(head.exchange, exchange);
    return exchange;
  }
}

/** A warning or an error, as the page shows it. */
export interface Problem {
  readonly tone: 'warning' | 'error';
  readonly code: string;
  readonly message: string;
}

/** All that is wrong with an item. */
export function problemsOf(item: InspectedItem): Problem[] {
  const warnings = item.type === 'warning' ? [item] : item.warnings;
  const problems = warnings.map(
    ({ code, message }): Problem => ({ tone: 'warning', code, message }),
  );
  return item.type === 'error' ? [problemOfError(item), ...problems] : problems;
}

function problemOfError({ code, message, hint }: InspectedError): Problem {
  return { tone: 'error', code, message: hint === null ? message : `${message}. ${hint}` };
}

/** The head of an item, if one could be read. */
export function headOf(item: InspectedItem): InspectedHead | undefined {
  if (item.type === 'error') return item.head;
  return item.type === 'warning' ? undefined : item;
}

/** A request's target, behind its host if it does not name that itself. */
export function addressOf({ target, headers }: RequestHead): string {
  if (!target.startsWith('/')) return target;
  return (headers.find(([name]) => name.toLowerCase() === 'host')?.[1] ?? '') + target;
}

/** The class that colours a status code. */
export function toneOfStatus(statusCode: number): string {
  if (statusCode >= 400) return 'bad';
  return statusCode >= 200 && statusCode < 300 ? 'good' : 'faint';
}
