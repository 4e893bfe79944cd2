import type { Format, FormatName, Wrapper } from '../format.js';
import { raw } from './raw/reader.js';
import { utf16 } from './wrappers/utf16.js';

/** The codings that can be around a format. The first that recognises the input is taken off. */
export const WRAPPERS: readonly Wrapper[] = [
  // Each line of these two lists is one reader.
  utf16,
];

/** The formats, from the surest sign to the weakest. The last takes any input. */
export const READERS: readonly Format[] = [
  // Binary formats come first.
  raw,
];

/** The names that the option `format` takes. */
export const FORMATS: readonly FormatName[] = Object.freeze(
  [...READERS, ...WRAPPERS].flatMap(({ name }) => name ?? []).sort(),
);
