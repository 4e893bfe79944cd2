import type { FormatName } from '@x/inspect';

/** Typed out so that other commands need not load the readers. The compiler checks that it is whole. */
const FORMATS: Readonly<Record<FormatName, true>> = {
  raw: true,
  curl: true,
  'curl-trace': true,
  'curl-command': true,
  wget: true,
  browser: true,
  'http-file': true,
  follow: true,
  hex: true,
  pcap: true,
  har: true,
  warc: true,
};

/** What `--format` takes. */
export const FORMAT_NAMES: readonly string[] = Object.keys(FORMATS);

/** The flags of `h1 inspect`. */
export interface InspectOptions {
  readonly json?: boolean;
  readonly body?: boolean;
  readonly decode: boolean;
  readonly format?: FormatName;
  readonly strict?: boolean;
  readonly method?: string;
  readonly redact?: boolean;
}
