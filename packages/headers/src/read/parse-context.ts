import { HttpError, type HttpErrorCode, type Section } from '../rules/http-error.js';
import {
  type AllLimits,
  HELD_LIMITS,
  type Limits,
  resolveLimits,
  STREAMING_LIMITS,
} from '../rules/limits.js';
import { resolveTolerances, type Tolerance } from '../rules/tolerances.js';
import { warnOfUnknownOptions } from '../rules/unknown-options.js';

/** What every parser takes. */
export interface ParserOptions {
  readonly limits?: Limits | undefined;
  /** The departures from the RFCs to accept. It replaces the parser's default list. */
  readonly tolerate?: readonly Tolerance[] | 'all' | undefined;
  /** Departures to accept as well as the default ones, or those of `tolerate`. */
  readonly alsoTolerate?: readonly Tolerance[] | 'all' | undefined;
  /** Called at each place where a tolerance is used, with its offset in the input. */
  readonly onTolerated?: ((tolerance: Tolerance, offset: number) => void) | undefined;
}

/** How one kind of parser behaves where its options are silent. */
export interface ParserDefaults {
  /** What a warning about an unknown option calls the parser. */
  readonly name: string;
  readonly tolerances?: readonly Tolerance[];
  /** Whether a message is held whole, so that its size is capped. */
  readonly holdsWhole?: boolean;
  /** Whether it reads responses. Only their framing may be loose, since none can hide a request. */
  readonly readsResponses?: boolean;
  /** The options that it takes beside those of `ParserOptions`. */
  readonly otherOptions?: readonly string[];
}

const OPTIONS = ['limits', 'tolerate', 'alsoTolerate', 'onTolerated'];
const NO_TOLERANCES: readonly Tolerance[] = [];
const knownOptions = new WeakMap<ParserDefaults, readonly string[]>();

/** What the readers of one parser share: what is allowed, and what the message has needed. */
export class ParseContext {
  /** The limits, with none left out. */
  limits: AllLimits;
  /** The part of the message that errors are said to be in. */
  section: Section = 'headers';
  /** The tolerances that were needed. Give each message a new list. */
  tolerated: Tolerance[] = [];
  #allowed: readonly Tolerance[];
  readonly #readsResponses: boolean;
  #onTolerated: ParserOptions['onTolerated'];

  /** Throws for a bad limit or tolerance, and warns of an unknown option. */
  constructor(options: ParserOptions | undefined, defaults: ParserDefaults) {
    this.limits = defaults.holdsWhole ? HELD_LIMITS : STREAMING_LIMITS;
    this.#allowed = defaults.tolerances ?? NO_TOLERANCES;
    this.#readsResponses = defaults.readsResponses === true;
    if (options) this.#configure(options, defaults);
  }

  #configure(options: ParserOptions, defaults: ParserDefaults): void {
    warnOfUnknownOptions(defaults.name, options, optionsOf(defaults));
    const { tolerate, alsoTolerate } = options;
    this.limits = resolveLimits(options.limits, this.limits);
    if (tolerate !== undefined) this.#allowed = resolveTolerances('tolerate', tolerate);
    if (alsoTolerate !== undefined) {
      this.#allowed = this.#allowed.concat(resolveTolerances('alsoTolerate', alsoTolerate));
    }
    this.#onTolerated = options.onTolerated;
  }

  /** An error in the current section that no tolerance accepts. */
  error(code: HttpErrorCode, message: string, offset: number, status?: number): HttpError {
    return new HttpError(code, message, { offset, section: this.section, status });
  }

  /** Whether a tolerance is on. */
  allows(tolerance: Tolerance): boolean {
    return this.#allowed.includes(tolerance);
  }

  /** The tolerance if this parser reads responses, and otherwise none. */
  inResponse(tolerance: Tolerance): Tolerance | undefined {
    return this.#readsResponses ? tolerance : undefined;
  }

  /** Notes that a tolerance was needed, or throws if it is off or there is none for this fault. */
  tolerate(
    tolerance: Tolerance | undefined,
    code: HttpErrorCode,
    message: string,
    offset: number,
    status?: number,
  ): void {
    if (tolerance === undefined || !this.allows(tolerance)) {
      throw new HttpError(code, message, { offset, section: this.section, tolerance, status });
    }
    if (!this.tolerated.includes(tolerance)) this.tolerated.push(tolerance);
    this.#onTolerated?.(tolerance, offset);
  }

  /** Judges a line that ended in LF alone, at `offset`. */
  tolerateBareLf(offset: number): void {
    // Trailers end a chunked body, and parsers that disagree on that end can be smuggled through.
    const tolerance = this.section === 'trailers' ? this.inResponse('bareLfInChunks') : 'bareLf';
    this.tolerate(tolerance, 'BareLineFeed', 'A line ends in LF, not CRLF', offset);
  }
}

function optionsOf(defaults: ParserDefaults): readonly string[] {
  if (defaults.otherOptions === undefined) return OPTIONS;
  let names = knownOptions.get(defaults);
  if (names === undefined) {
    names = [...defaults.otherOptions, ...OPTIONS];
    knownOptions.set(defaults, names);
  }
  return names;
}
