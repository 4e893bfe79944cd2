// What the fuzzer's parts hand to each other.
import type { HttpError, ResponseParserOptions, Tolerance } from '@x/message';
import type { Random } from './random.js';

/** Which of the two kinds of message. */
export type Kind = 'request' | 'response';

/** An error, with whatever ours may tell their catcher. */
export interface Thrown
  extends Error,
    Partial<Pick<HttpError, 'offset' | 'section' | 'status' | 'tolerance'>> {
  readonly code?: string;
  readonly cause?: Thrown;
}

/** What reading an input came to. `value` holds as much as was read before any `error`. */
export interface Outcome<Value = object> {
  readonly value: Partial<Value>;
  readonly error?: Thrown;
  /** What a further call threw after `error`, or `null` if it threw nothing. */
  readonly laterError?: Thrown | null;
}

/** Bytes as wire text, the options to read them with, and the sizes to cut them into. */
export interface WireInput<Options = ResponseParserOptions> {
  readonly wire: string;
  readonly options: Options;
  readonly pieceSizes: readonly number[];
}

/** Something to fuzz. */
export interface Target<Input = object, Value = object> {
  readonly name: string;
  /** Its share of a run. */
  readonly weight: number;
  readonly kind?: Kind;
  /** The only class of error that `read` may throw. */
  readonly errorType: abstract new (
    ...args: never
  ) => Error;
  readonly defaultTolerances?: readonly Tolerance[];
  /** Makes an input of plain data. */
  generate(random: Random): Input;
  /** If there is one, all but the first of each family of inputs are made by it from that first. */
  vary?(random: Random, parent: Input): Input;
  /** Reads an input, whole unless `pieces` are given. */
  read(input: Input, pieces?: Iterable<Uint8Array>): Outcome<Value>;
  readonly oracles: readonly Oracle<Input, Value>[];
}

/**
 * Throws on a fault, and returns whether it had anything to judge. It is declared as a method so
 * that targets of different inputs fit in one list.
 */
export type Oracle<Input = object, Value = object> = {
  oracle(target: Target<Input, Value>, input: Input, outcome: Outcome<Value>): boolean;
}['oracle'];

/** One input of a run, and the scanner that reads it first. */
export interface Trial {
  readonly index: number;
  readonly input: object;
  readonly scanner: 'simd' | 'fallback';
}

/** A trial that an oracle refused. */
export interface Fault extends Trial {
  readonly target: string;
  readonly oracle: string;
  readonly kind: string;
  readonly evidence?: unknown;
  readonly needsEarlierInputs?: boolean;
}

/** Which inputs of a seeded run to judge. */
export interface Range {
  readonly seed: number;
  readonly start?: number;
  readonly count: number;
}

/** How a run went. `judged` counts the inputs that each oracle passed. */
export interface Tally {
  passed: number;
  failed: number;
  readonly judged: Record<string, number>;
}
