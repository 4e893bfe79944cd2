import { createHash } from 'node:crypto';

const identities = new WeakMap<object, number>();
let lastIdentity = 0;

/**
 * Equal for settings that may share a connection. Data counts by content, and functions and
 * contexts by identity. It is a digest because an agent shows its keys, and settings hold secrets.
 */
export function poolKey(settings: object): string {
  if (Object.keys(settings).length === 0) return '';
  return createHash('sha256').update(describe(settings)).digest('base64url');
}

function describe(value: unknown): string {
  if (typeof value === 'string') return `${value.length}"${value}`;
  if (value === null || (typeof value !== 'object' && typeof value !== 'function')) {
    return String(value);
  }
  if (ArrayBuffer.isView(value)) {
    return `<${Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')}>`;
  }
  if (Array.isArray(value)) return `[${value.map(describe)}]`;
  if (Object.getPrototypeOf(value) === Object.prototype) {
    return `{${Object.entries(value)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(describe)}}`;
  }
  if (!identities.has(value)) identities.set(value, ++lastIdentity);
  return `#${identities.get(value)}`;
}
