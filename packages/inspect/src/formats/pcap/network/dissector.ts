// From a frame to the TCP segment in it: link, IP, fragments and tunnels.
import { huntStartLine } from '../../../engine/hunt.js';
import type { Frame, Stamp } from '../file/records.js';
import { Fragments } from './fragments.js';
import { type Datagram, isExtension, readIp, skipExtension } from './ip.js';
import { LINKS, NOT_IP, TUNNELS } from './link.js';
import { int32, uint16 } from './numbers.js';

/** A TCP segment (RFC 9293, section 3.1). */
export interface Segment extends Stamp {
  readonly source: string;
  readonly destination: string;
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly sequence: number;
  /** The acknowledgment number, if the ACK flag is set. */
  readonly ack: number | undefined;
  readonly isSyn: boolean;
  /** Whether it is the SYN that asks for a connection, and not the one that answers. */
  readonly isOpening: boolean;
  readonly isFin: boolean;
  readonly isReset: boolean;
  /** What was captured of the data. It is borrowed from the frame. */
  readonly bytes: Uint8Array;
  /** The size of the data on the wire. */
  readonly size: number;
}

const TCP = 6;
const UDP = 17;
const TCP_HEADER_SIZE = 20;
/** The ports, the sequence and acknowledgment numbers, the header's size and the flags. */
const TCP_ESSENTIALS_SIZE = 14;
const FIN = 0x01;
const SYN = 0x02;
const RST = 0x04;
const ACK = 0x10;
/** Extension headers and tunnels around one segment. */
const MAX_LAYERS = 16;
const NO_DATA = new Uint8Array(0);
const HTTPS_PORT = 443;
const DAMAGED = 'an IP or TCP header is cut off or makes no sense';
const NOT_TCP = 'what looks like HTTP is in UDP, or in a tunnel that is not known';
const QUIC = 'UDP on port 443 is most likely HTTP/3, which is encrypted';

/** Packets that may have held HTTP and could not be read, from the first of them on. */
export interface Unread {
  readonly stamp: Stamp;
  readonly message: string;
}

/** Finds TCP segments, and counts what might have held HTTP but could not be read. */
export class Dissector {
  readonly #fragments = new Fragments((stamp) => this.#skip(stamp, 'a fragment is missing'));
  readonly #unread = new Map<string, { readonly stamp: Stamp; count: number }>();

  /** What was passed over, by its reason. Ask at the end of the capture. */
  unread(): Unread[] {
    this.#fragments.end();
    return [...this.#unread].map(([reason, { stamp, count }]) => ({
      stamp,
      message: `${count === 1 ? '1 packet was' : `${count} packets were`} not read: ${reason}`,
    }));
  }

  /** The segment in a frame, if there is one. Checksums are ignored, as offload leaves them wrong. */
  dissect(frame: Frame): Segment | undefined {
    const { bytes, wireSize, linkType } = frame;
    const link = LINKS.get(linkType);
    if (link === undefined) return this.#skip(frame, `the link type ${linkType} is not known`);
    const start = link(bytes, 0);
    if (start === NOT_IP) return this.#passOver(frame);
    let datagram = readIp(bytes, start, Math.max(wireSize, bytes.length));
    for (let layer = 0; datagram !== undefined && layer < MAX_LAYERS; layer++) {
      const { protocol, fragment }: Datagram = datagram;
      if (protocol === TCP && fragment === undefined) return this.#readTcp(datagram, frame);
      const tunnel = TUNNELS.get(protocol);
      if (protocol !== TCP && tunnel === undefined && !isExtension(protocol))
        return this.#passOver(frame);
      if (fragment !== undefined) {
        datagram = this.#fragments.add(datagram, fragment, frame);
        if (datagram === undefined) return undefined;
      } else if (tunnel !== undefined) {
        const inner = tunnel(datagram.bytes, 0);
        if (inner === NOT_IP)
          return isQuic(datagram) ? this.#skip(frame, QUIC) : this.#passOver(frame);
        datagram = readIp(datagram.bytes, inner, datagram.size);
      } else {
        datagram = skipExtension(datagram);
      }
    }
    return this.#skip(frame, DAMAGED);
  }

  /** Most of what is not TCP is of no concern, such as ARP and DNS. */
  #passOver(frame: Frame): undefined {
    if (huntStartLine(frame.bytes).isFound) this.#skip(frame, NOT_TCP);
  }

  #skip({ number, time }: Stamp, reason: string): undefined {
    const known = this.#unread.get(reason);
    if (known === undefined) this.#unread.set(reason, { stamp: { number, time }, count: 1 });
    else known.count++;
  }

  #readTcp({ source, destination, bytes, size }: Datagram, frame: Frame): Segment | undefined {
    const headerSize = (bytes[12] >> 4) * 4;
    if (bytes.length < TCP_ESSENTIALS_SIZE || headerSize < TCP_HEADER_SIZE || headerSize > size) {
      return this.#skip(frame, DAMAGED);
    }
    const flags = bytes[13];
    const isReset = (flags & RST) !== 0;
    // Data in a reset is a diagnostic, and no part of the stream (RFC 9293, section 3.5.3).
    const start = isReset ? size : headerSize;
    return {
      number: frame.number,
      time: frame.time,
      source,
      destination,
      sourcePort: uint16(bytes, 0),
      destinationPort: uint16(bytes, 2),
      sequence: int32(bytes, 4),
      // Programs that make up packets leave it zero, and a real zero is too rare to be missed.
      ack: (flags & ACK && int32(bytes, 8)) || undefined,
      isSyn: (flags & SYN) !== 0,
      isOpening: (flags & (SYN | ACK)) === SYN,
      isFin: (flags & FIN) !== 0,
      isReset,
      bytes: start < bytes.length ? bytes.subarray(start) : NO_DATA,
      size: size - start,
    };
  }
}

function isQuic({ protocol, bytes }: Datagram): boolean {
  return protocol === UDP && (uint16(bytes, 0) === HTTPS_PORT || uint16(bytes, 2) === HTTPS_PORT);
}
