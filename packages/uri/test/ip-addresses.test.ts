import { isIP } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseIpAddress } from '../src/index.js';
import { settings } from './arbitraries.js';

test.each([
  ['192.0.2.255', 'c00002ff'],
  ['::', '0'.repeat(32)],
  ['[2001:DB8::1]', '20010db8000000000000000000000001'],
  ['1:2:3:4:5:6:7::', '00010002000300040005000600070000'],
  ['[ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255]', 'f'.repeat(32)],
])('reads %s', (text, hex) => {
  expect(Buffer.from(parseIpAddress(text)).toString('hex')).toBe(hex);
});

test.each(['', '127.1', '1.2.3.04', '1.2.3.256', '[1.2.3.4]', '[v1.a]', '::1%eth0', '1.2.3.4::'])(
  'refuses %j',
  (text) => expect(parseIpAddress(text)).toBeUndefined(),
);

test('agrees with Node on what is an address', () => {
  const group = fc.constantFrom('', '', '0', '1', 'a', 'FFFF', 'b2', '12345', '1.2.3.4');
  const nearAddress = fc.array(group, { maxLength: 10 }).map((groups) => groups.join(':'));
  fc.assert(
    fc.property(fc.oneof(nearAddress, fc.ipV4(), fc.ipV6()), (text) => {
      expect(parseIpAddress(text)?.length).toBe({ 4: 4, 6: 16 }[isIP(text)]);
    }),
    settings,
  );
});
