import type { Format, FormatName, Wrapper } from '../format.js';
import { browser } from './browser.js';
import { follow } from './dumps/follow.js';
import { hex } from './dumps/hex.js';
import { har } from './har/reader.js';
import { curlTrace } from './logs/curl-trace.js';
import { curlVerbose } from './logs/curl-verbose.js';
import { wget } from './logs/wget.js';
import { pcap } from './pcap/reader.js';
import { raw } from './raw/reader.js';
import { curlCommand } from './typed/curl-command.js';
import { httpFile } from './typed/http-file.js';
import { warc } from './warc/reader.js';
import { colour } from './wrappers/colour.js';
import { gzip } from './wrappers/gzip.js';
import { indent } from './wrappers/indent.js';
import { meter } from './wrappers/meter.js';
import { utf16 } from './wrappers/utf16.js';

/** The codings that can be around a format. The first that recognises the input is taken off. */
export const WRAPPERS: readonly Wrapper[] = [gzip, utf16, colour, meter, hex, indent];

/** The formats, from the surest sign to the weakest. The last takes any input. */
export const READERS: readonly Format[] = [
  pcap,
  warc,
  har,
  follow,
  curlTrace,
  curlVerbose,
  wget,
  browser,
  curlCommand,
  httpFile,
  raw,
];

/** The names that the option `format` takes. */
export const FORMATS: readonly FormatName[] = Object.freeze(
  [...READERS, ...WRAPPERS].flatMap(({ name }) => name ?? []).sort(),
);
