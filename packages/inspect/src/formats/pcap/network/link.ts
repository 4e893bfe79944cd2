// Link layers and tunnels: each function finds where the IP packet starts behind one header.
import { uint16, uint16Little } from './numbers.js';

/** What is given in place of an offset for a frame that holds no IP packet, such as ARP. */
export const NOT_IP = -1;

/** Finds the IP packet behind a header at `at`. */
export type Link = (bytes: Uint8Array, at: number) => number;

const IPV4 = 0x0800;
const IPV6 = 0x86dd;
const VLAN_TAGS: readonly number[] = [0x8100, 0x88a8, 0x9100];
const MPLS = 0x8847;
const PPPOE_SESSION = 0x8864;
const BRIDGED_ETHERNET = 0x6558;
const PPTP = 0x880b;
const ERSPAN = 0x88be;
const MAX_ETHERNET_LENGTH = 1500;
const VXLAN_PORTS: readonly number[] = [4789, 8472];
const GENEVE_PORT = 6081;
const L2TP_PORT = 1701;
const GTP_PORT = 2152;

function afterEtherType(bytes: Uint8Array, etherType: number, payload: number): number {
  let type = etherType;
  let at = payload;
  while (type !== IPV4 && type !== IPV6) {
    if (VLAN_TAGS.includes(type)) at += 4;
    else if (type === BRIDGED_ETHERNET) at += 14;
    else if (type <= MAX_ETHERNET_LENGTH && isSnap(bytes, at)) at += 8;
    else if (type === PPPOE_SESSION) return ppp(bytes, at + 6);
    else return type === MPLS ? mpls(bytes, at) : NOT_IP;
    type = uint16(bytes, at - 2);
  }
  return at;
}

function isSnap(bytes: Uint8Array, at: number): boolean {
  return uint16(bytes, at) === 0xaaaa;
}

/** A header of a fixed size with an EtherType in it. */
function typed(typeOffset: number, size: number): Link {
  return (bytes, at) => afterEtherType(bytes, uint16(bytes, at + typeOffset), at + size);
}

const ethernet = typed(12, 14);

/** Where no header names the protocol, or each system numbers it differently, IP's version tells. */
function raw(bytes: Uint8Array, at: number): number {
  const version = bytes[at] >> 4;
  return version === 4 || version === 6 ? at : NOT_IP;
}

function loopback(bytes: Uint8Array, at: number): number {
  return raw(bytes, at + 4);
}

function mpls(bytes: Uint8Array, labels: number): number {
  let at = labels;
  while (at < bytes.length && (bytes[at + 2] & 1) === 0) at += 4;
  return raw(bytes, at + 4);
}

function ppp(bytes: Uint8Array, start: number): number {
  let at = uint16(bytes, start) === 0xff03 ? start + 2 : start;
  if (bytes[at] === 0) at++;
  return bytes[at] === 0x21 || bytes[at] === 0x57 ? at + 1 : NOT_IP;
}

/** An IEEE 802.11 data frame that is not encrypted. */
function wifi(bytes: Uint8Array, start: number): number {
  const kind = bytes[start];
  const flags = bytes[start + 1];
  if ((kind & 0x0c) !== 0x08) return NOT_IP;
  const hasFourAddresses = (flags & 0x03) === 0x03;
  const qosSize = kind & 0x80 ? (flags & 0x80 ? 6 : 2) : 0;
  let at = start + (hasFourAddresses ? 30 : 24) + qosSize;
  // Some drivers pad the header to a multiple of four.
  if (!isSnap(bytes, at)) at += 2;
  return isSnap(bytes, at) ? afterEtherType(bytes, uint16(bytes, at + 6), at + 8) : NOT_IP;
}

function radiotap(bytes: Uint8Array, at: number): number {
  return wifi(bytes, at + uint16Little(bytes, at + 2));
}

/** Linux's netfilter log: attributes, of which one is the packet. */
function nflog(bytes: Uint8Array, start: number): number {
  const PAYLOAD = 9;
  for (let at = start + 4, size = 4; at < bytes.length && size >= 4; at += (size + 3) & ~3) {
    if (uint16Little(bytes, at + 2) === PAYLOAD) return raw(bytes, at + 4);
    size = uint16Little(bytes, at);
  }
  return NOT_IP;
}

/** A header that gives its own size and the link type of what follows it. */
function wrapper(sizeOffset: number, typeOffset: number): Link {
  return (bytes, at) => {
    const inner = PLAIN_LINKS.get(uint16Little(bytes, at + typeOffset));
    return inner?.(bytes, at + uint16Little(bytes, at + sizeOffset)) ?? NOT_IP;
  };
}

const PLAIN_LINKS: ReadonlyMap<number, Link> = new Map([
  [0, loopback], // NULL
  [1, ethernet],
  [9, ppp],
  [12, raw], // RAW, as most systems number it
  [14, raw], // RAW, as OpenBSD numbers it
  [50, ppp], // PPP_HDLC
  [101, raw],
  [104, typed(2, 4)], // C_HDLC
  [105, wifi],
  [108, loopback], // LOOP
  [113, typed(14, 16)], // LINUX_SLL
  [127, radiotap],
  [228, raw], // IPV4
  [229, raw], // IPV6
  [239, nflog],
  [276, typed(0, 20)], // LINUX_SLL2
]);

/** The links that can be read, by the LINKTYPE_ numbers of tcpdump.org. */
export const LINKS: ReadonlyMap<number, Link> = new Map([
  ...PLAIN_LINKS,
  [149, wrapper(0, 8)], // PKTAP, as macOS numbers it
  [192, wrapper(2, 4)], // PPI
  [258, wrapper(0, 8)], // PKTAP
]);

function gre(bytes: Uint8Array): number {
  const hasSequence = (bytes[0] & 0x10) !== 0;
  const size = 4 + (bytes[0] & 0x80 ? 4 : 0) + (bytes[0] & 0x20 ? 4 : 0) + (hasSequence ? 4 : 0);
  const type = uint16(bytes, 2);
  if (type === PPTP) return ppp(bytes, bytes[1] & 0x80 ? size + 4 : size);
  if (type === ERSPAN) return ethernet(bytes, hasSequence ? size + 8 : size);
  return afterEtherType(bytes, type, size);
}

/** A data message of L2TP version 2 (RFC 2661, section 3.1). */
function l2tp(bytes: Uint8Array, start: number): number {
  const flags = uint16(bytes, start);
  if ((flags & 0x800f) !== 2) return NOT_IP;
  const at = start + 6 + (flags & 0x4000 ? 2 : 0) + (flags & 0x0800 ? 4 : 0);
  return ppp(bytes, flags & 0x0200 ? at + 2 + uint16(bytes, at) : at);
}

/** A user's packet in a mobile network (3GPP TS 29.281). */
function gtp(bytes: Uint8Array, start: number): number {
  if (bytes[start + 1] !== 0xff) return NOT_IP;
  let at = start + (bytes[start] & 0x07 ? 12 : 8);
  // Each extension header ends in the type of the next.
  while (bytes[start] & 0x04 && bytes[at - 1] > 0 && bytes[at] > 0) at += 4 * bytes[at];
  return raw(bytes, at);
}

function udp(bytes: Uint8Array): number {
  const port = uint16(bytes, 2);
  if (VXLAN_PORTS.includes(port)) return ethernet(bytes, 16);
  if (port === GTP_PORT) return gtp(bytes, 8);
  if (port === L2TP_PORT || uint16(bytes, 0) === L2TP_PORT) return l2tp(bytes, 8);
  if (port !== GENEVE_PORT) return NOT_IP;
  return afterEtherType(bytes, uint16(bytes, 10), 16 + (bytes[8] & 0x3f) * 4);
}

/** The IP protocols that can carry another IP packet, as mirrored and container traffic is. */
export const TUNNELS: ReadonlyMap<number, Link> = new Map([
  [4, raw],
  [17, udp],
  [41, raw],
  [47, gre],
]);
