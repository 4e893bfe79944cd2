// IPv4 (RFC 791) and IPv6 (RFC 8200).
import { int32, uint16 } from './numbers.js';

/** An IP packet without its headers. */
export interface Datagram {
  /** An address, two bytes to a character, which makes it a cheap key. */
  readonly source: string;
  readonly destination: string;
  readonly protocol: number;
  /** What was captured of the payload, without a link's padding. */
  readonly bytes: Uint8Array;
  /** The size of the payload on the wire. */
  readonly size: number;
  /** Set if this is only a part of the payload. */
  readonly fragment: Fragment | undefined;
}

/** Which part of which datagram a fragment is. */
export interface Fragment {
  readonly id: number;
  readonly offset: number;
  readonly isLast: boolean;
}

const IPV4_HEADER_SIZE = 20;
const IPV6_HEADER_SIZE = 40;
const FRAGMENT_HEADER = 44;
const AUTHENTICATION_HEADER = 51;
/** Hop-by-hop options, routing and destination options, which share one layout. */
const OPTION_HEADERS: readonly number[] = [0, 43, 60];

/**
 * Reads the IP packet at `at`, or gives `undefined` if its header is cut off or makes no sense.
 * `wireEnd` is where the frame ended on the wire.
 */
export function readIp(bytes: Uint8Array, at: number, wireEnd: number): Datagram | undefined {
  const version = bytes[at] >> 4;
  if (version === 4) return readIpv4(bytes, at, wireEnd);
  return version === 6 ? readIpv6(bytes, at, wireEnd) : undefined;
}

function readIpv4(bytes: Uint8Array, at: number, wireEnd: number): Datagram | undefined {
  const start = at + (bytes[at] & 0x0f) * 4;
  // A sender that leaves segmentation to its network card leaves the length zero.
  const length = uint16(bytes, at + 2);
  const end = length === 0 ? wireEnd : at + length;
  if (start < at + IPV4_HEADER_SIZE || start > end || start > bytes.length) return undefined;
  const place = uint16(bytes, at + 6) & 0x3fff;
  return {
    source: String.fromCharCode(uint16(bytes, at + 12), uint16(bytes, at + 14)),
    destination: String.fromCharCode(uint16(bytes, at + 16), uint16(bytes, at + 18)),
    protocol: bytes[at + 9],
    bytes: bytes.subarray(start, end),
    size: end - start,
    fragment:
      place === 0
        ? undefined
        : { id: uint16(bytes, at + 4), offset: (place & 0x1fff) * 8, isLast: place < 0x2000 },
  };
}

function readIpv6(bytes: Uint8Array, at: number, wireEnd: number): Datagram | undefined {
  const start = at + IPV6_HEADER_SIZE;
  if (start > bytes.length) return undefined;
  // Zero stands for a jumbogram, or for segmentation that is left to the network card.
  const size = uint16(bytes, at + 4) || wireEnd - start;
  return {
    source: readIpv6Address(bytes, at + 8),
    destination: readIpv6Address(bytes, at + 24),
    protocol: bytes[at + 6],
    bytes: bytes.subarray(start, start + size),
    size,
    fragment: undefined,
  };
}

function readIpv6Address(bytes: Uint8Array, at: number): string {
  const groups: number[] = [];
  for (let group = 0; group < 8; group++) groups.push(uint16(bytes, at + 2 * group));
  return String.fromCharCode(...groups);
}

/** Whether a protocol number is that of a header between IP and what it carries. */
export function isExtension(protocol: number): boolean {
  if (protocol === FRAGMENT_HEADER || protocol === AUTHENTICATION_HEADER) return true;
  return OPTION_HEADERS.includes(protocol);
}

/** Takes off one extension header, or gives `undefined` if it is cut off. */
export function skipExtension(datagram: Datagram): Datagram | undefined {
  const { bytes, protocol } = datagram;
  let size = protocol === AUTHENTICATION_HEADER ? (bytes[1] + 2) * 4 : (bytes[1] + 1) * 8;
  let fragment: Fragment | undefined;
  if (protocol === FRAGMENT_HEADER) {
    const place = uint16(bytes, 2);
    fragment = { id: int32(bytes, 4), offset: place & ~7, isLast: (place & 1) === 0 };
    size = 8;
  }
  if (bytes.length < 8 || size > bytes.length) return undefined;
  const rest = bytes.subarray(size);
  return { ...datagram, protocol: bytes[0], bytes: rest, size: datagram.size - size, fragment };
}

/** An address and a port as people write them: `192.0.2.1:80` or `[2001:db8::1]:80`. */
export function formatEndpoint(address: string, port: number): string {
  const groups = address.split('').map((character) => character.charCodeAt(0));
  if (groups.length === 2) {
    return `${groups[0] >> 8}.${groups[0] & 0xff}.${groups[1] >> 8}.${groups[1] & 0xff}:${port}`;
  }
  // The platform knows which zeros to leave out (RFC 5952).
  const { host } = new URL(`http://[${groups.map((group) => group.toString(16)).join(':')}]`);
  return `${host}:${port}`;
}
