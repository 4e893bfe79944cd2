import { expect, test } from 'vitest';
import { parseHostPort, parseRequestTarget, percentDecode, Uri } from '../src/index.js';
import { outcome } from './outcome.js';

// Quadratic work on a megabyte would take hours, and a deep stack would throw RangeError.
const megabyte = (unit) => unit.repeat(2 ** 20 / unit.length);

test.each(['a', '0', ':', '@', '[', ']', '%41', '/', '?', 'é'])(
  'refuses a long run of %s',
  (unit) => {
    for (const prefix of ['', '/', 'x://', 'x://[', 'x://[v', 'x://a:']) {
      const text = `${prefix}${megabyte(unit)} `;
      expect(outcome(() => Uri.parse(text))).toMatch(/^Invalid/);
      expect(outcome(() => parseRequestTarget(text))).toMatch(/^Invalid/);
      expect(parseHostPort(text)).toBeUndefined();
    }
  },
);

test('resolves, normalizes and decodes a megabyte', () => {
  const path = `/${megabyte('abc/')}${'../'.repeat(2 ** 18)}%41`;
  expect(`${Uri.parse('x://h').resolve(path).normalize()}`).toBe('x://h/A');
  expect(percentDecode(megabyte('%41a'))).toHaveLength(2 ** 19);
});
