import { runs } from '@x/testing';
import fc from 'fast-check';
import { Uri } from '../src/index.js';

export const settings = { seed: 3986, numRuns: runs(400, 5000) };

const pieces = [
  ...'aB1:://?#@.%[]| é+',
  ...['http:', 'x://', '//', '..', '/.', '%2e', '%41', '%2f', '[::1]', '[v1.a]', ':80', '\n'],
];

/** Text that is dense in delimiters, valid or not. */
export const nearUri = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 9 });

export const uris = nearUri.map((text) => Uri.tryParse(text)).filter(Boolean);
