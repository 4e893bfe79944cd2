import { bytesOf, runs, textOf } from '@x/testing';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { entryText } from '../src/fields/field-list.js';
import { HeadersParser } from '../src/index.js';
import { COMMON_NAMES } from '../src/scan/common-names.js';
import { createFallbackScanner } from '../src/scan/fallback-scanner.js';
import { COMPLETE, EXHAUSTED, SPANS, UNUSUAL } from '../src/scan/layout.js';
import { createSimdScanner } from '../src/scan/simd-scanner.js';
import { lineStart, spanLength } from '../src/scan/span.js';
import { scannerName } from '../src/scanner.js';

const scanners = [createSimdScanner(), createFallbackScanner()];

function scan(scanner, wire, { length = wire.length, maxFields = 100, hasStartLine = 0 } = {}) {
  scanner.window.set(bytesOf(wire));
  const reason = scanner.scan(length, maxFields, hasStartLine);
  const [scanned, count, lineLength, mayFrame] = scanner.table;
  const fields = Array.from({ length: count }, (_, index) => {
    const [nameSpan, valueSpan] = scanner.table.subarray(SPANS + 2 * index);
    const line = lineStart(nameSpan, valueSpan, wire);
    const name = entryText(nameSpan, wire);
    expect(wire.slice(line, line + spanLength(nameSpan) + 1)).toBe(`${name}:`);
    return [name, entryText(valueSpan, wire)];
  });
  expect(mayFrame).toBe(Number(fields.some(([name]) => /^(?:c.{13}|t.{16})$/i.test(name))));
  const startLine = hasStartLine && scanned > 0 ? wire.slice(0, lineLength) : undefined;
  return { reason, scanned, fields, startLine };
}

test('this run uses the scanner that it is named for', ({ task }) => {
  expect(scannerName()).toBe(task.file.projectName === 'fallback scanner' ? 'fallback' : 'simd');
});

test('the fallback is picked where WebAssembly cannot compile', async () => {
  vi.resetModules();
  vi.stubGlobal('WebAssembly', undefined);
  const fresh = await import('../src/scanner.js');
  const name = fresh.scannerName();
  vi.unstubAllGlobals();
  expect(name).toBe('fallback');
});

describe.each(scanners)('the $name scanner', (scanner) => {
  test('finds a start line and trimmed fields, and stops after the blank line', () => {
    expect(scan(scanner, 'GET /\r\nHost:  a \r\nB:\r\n\r\nC: 1\r\n', { hasStartLine: 1 })).toEqual({
      reason: COMPLETE,
      scanned: 24,
      startLine: 'GET /',
      fields: [
        ['Host', 'a'],
        ['B', ''],
      ],
    });
  });

  test('judges every byte, at every place in a block, in a name and in a value', () => {
    for (let byte = 0; byte < 256; byte++) {
      const char = String.fromCharCode(byte);
      const inName = /[\w!#$%&'*+.^`|~:-]/.test(char);
      const inValue = byte >= 0x20 && byte < 0x7f;
      for (let at = 1; at < 35; at++) {
        const padding = 'x'.repeat(at);
        const name = scan(scanner, `${padding}${char}x: 1\r\n\r\n`).reason;
        const value = scan(scanner, `A:${padding}${char}x\r\n\r\n`).reason;
        if (name !== (inName ? COMPLETE : UNUSUAL) || value !== (inValue ? COMPLETE : UNUSUAL)) {
          expect.fail(`Byte ${byte} at ${at} gave ${name} in a name and ${value} in a value`);
        }
      }
    }
  });

  test('does not see what an earlier input left in the window', () => {
    const wire = 'A: 1\r\nBb: 22\r\n\r\n';
    for (let length = 0; length < wire.length; length++) {
      const { reason, scanned } = scan(scanner, wire, { length });
      expect(reason).toBe(EXHAUSTED);
      expect(scanned).toBe(length < 6 ? 0 : length < 14 ? 6 : 14);
    }
  });

  test('stops before a field beyond the most that it may take', () => {
    const result = scan(scanner, 'A: 1\r\nB: 2\r\n\r\n', { maxFields: 1 });
    expect(result).toMatchObject({ reason: UNUSUAL, scanned: 6, fields: [['A', '1']] });
  });

  test('recognises no name that differs from a common one in any byte', () => {
    for (const common of COMMON_NAMES.slice(1)) {
      const names = [common, `${common}x`, common.slice(0, -1)];
      for (let at = 0; at < common.length; at++) {
        names.push(`${common.slice(0, at)}_${common.slice(at + 1)}`);
      }
      const { fields } = scan(scanner, `${names.map((name) => `${name}: 1\r\n`).join('')}\r\n`);
      expect(fields.map(([name]) => name)).toEqual(names);
    }
  });
});

test('the two scanners agree', () => {
  const piece = fc.oneof(
    fc.constantFrom('\r\n', '\r\n', ': ', ':', ' ', '\t', '\r', '\n', 'Host', 'cookie'),
    fc.stringMatching(/^[a-zA-Z-]{1,40}$/),
    fc.stringMatching(/^[a-z-]{1,20}: [ -~]{0,70}\r\n$/),
    fc.uint8Array({ minLength: 1, maxLength: 2 }).map(textOf),
  );
  const options = fc.record({ maxFields: fc.nat(12), hasStartLine: fc.constantFrom(0, 1) });
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 20 }), options, (pieces, given) => {
      const [simd, fallback] = scanners.map((scanner) => scan(scanner, pieces.join(''), given));
      expect(simd).toEqual(fallback);
    }),
    { seed: 1, numRuns: runs(500, 5000) },
  );
});

test.each([1020, 1024, 8190, 8192, 32_760, 32_767, 32_768, 100_000])(
  'a field that ends near byte %i, where a window ends, is read whole',
  (size) => {
    for (let extra = -10; extra < 3; extra++) {
      const value = 'v'.repeat(size + extra);
      const view = HeadersParser.parse(bytesOf(`A: ${value}\r\nB: 2\r\n\r\n${'x'.repeat(9000)}`));
      expect(Array.from(view, (header) => textOf(header.valueBytes))).toEqual([value, '2']);
      expect(view.get('a').value).toBe(value);
    }
  },
);

test('more fields than one scan holds are all read', () => {
  const view = HeadersParser.parse(bytesOf(`${'a:\r\n'.repeat(5000)}z: end\r\n\r\n`));
  expect(view.size).toBe(5001);
  expect(view.get('z').value).toBe('end');
});
