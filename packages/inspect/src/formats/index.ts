import type { Format, FormatName, Wrapper } from '../format.js';
import { har } from './har/reader.js';
import { pcap } from './pcap/reader.js';
import { raw } from './raw/reader.js';
import { warc } from './warc/reader.js';
import { gzip } from './wrappers/gzip.js';
import { utf16 } from './wrappers/utf16.js';

/** The codings that can be around a format. The first that recognises the input is taken off. */
export const WRAPPERS: readonly Wrapper[] = [
  // Each line of these two lists is one reader.
  gzip,
  utf16,
];

/** The formats, from the surest sign to the weakest. The last takes any input. */
export const READERS: readonly Format[] = [
  // Binary formats come first.
  pcap,
  warc,
  har,
  raw,
];

/** The names that the option `format` takes. */
export const FORMATS: readonly FormatName[] = Object.freeze(
  [...READERS, ...WRAPPERS].flatMap(({ name }) => name ?? []).sort(),
);
