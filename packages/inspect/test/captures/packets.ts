// Makes packets and capture files.

export const FIN = 0x01;
export const SYN = 0x02;
export const RST = 0x04;
export const ACK = 0x10;

export interface Segment {
  from: string;
  to: string;
  seq: number;
  ack: number;
  flags: number;
  data: Buffer;
}

export const bytes = (text: string) => Buffer.from(text, 'latin1');
export const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');

/** Numbers, each `[size in bytes, value]`. */
export function numbers(isLittle: boolean, ...fields: [number, number | bigint][]): Buffer {
  return Buffer.concat(
    fields.map(([size, value]) => {
      const digits = BigInt.asUintN(8 * size, BigInt(value)).toString(16);
      const big = hex(digits.padStart(2 * size, '0'));
      return isLittle ? big.reverse() : big;
    }),
  );
}

/** The two ends of a connection. Each call gives the segments that it would send. */
export function connect({
  client = '10.0.0.1:50000',
  server = '10.0.0.2:80',
  starts = [1000, 900_000],
  size = 1460,
} = {}) {
  const next = [...starts];
  const ends = [client, server];
  function segment(side: number, flags: number, data: Buffer = Buffer.alloc(0)): Segment {
    const seq = next[side];
    next[side] += data.length + (flags & (SYN | FIN) ? 1 : 0);
    const ack = flags & ACK ? next[1 - side] : 0;
    return { from: ends[side], to: ends[1 - side], seq, ack, flags, data };
  }
  const send = (side: number) => (text: string) =>
    Array.from({ length: Math.ceil(text.length / size) }, (_, index) =>
      segment(side, ACK, bytes(text.slice(index * size, (index + 1) * size))),
    );
  return {
    open: () => [segment(0, SYN), segment(1, SYN | ACK), segment(0, ACK)],
    client: send(0),
    server: send(1),
    close: () => [segment(1, FIN | ACK), segment(0, FIN | ACK), segment(1, ACK)],
    reset: () => [segment(1, RST | ACK)],
  };
}

const portOf = (endpoint: string) => Number(endpoint.slice(endpoint.lastIndexOf(':') + 1));

/** IPv6 is written `[2001:db8::N]:port`. */
function addressOf(endpoint: string): Buffer {
  const last = /::(\w+)\]/.exec(endpoint)?.[1];
  if (last) return hex(`20010db8${last.padStart(24, '0')}`);
  return Buffer.from(endpoint.split(':')[0].split('.').map(Number));
}

export function tcp({ from, to, seq, ack, flags, data }: Segment): Buffer {
  const header = Buffer.alloc(20);
  header.writeUInt16BE(portOf(from), 0);
  header.writeUInt16BE(portOf(to), 2);
  header.writeUInt32BE(seq >>> 0, 4);
  header.writeUInt32BE(ack >>> 0, 8);
  header.set([0x50, flags, 0xff, 0xff], 12);
  return Buffer.concat([header, data]);
}

export function ip(segment: Segment, payload = tcp(segment), protocol = 6, fragment = 0): Buffer {
  const addresses = [addressOf(segment.from), addressOf(segment.to)];
  const isV6 = addresses[0].length === 16;
  const header = hex(isV6 ? '60000000 0000 0040' : '4500 0000 0007 0000 4000 0000');
  header.writeUInt16BE(payload.length + (isV6 ? 0 : 20), isV6 ? 4 : 2);
  if (!isV6) header.writeUInt16BE(fragment, 6);
  header[isV6 ? 6 : 9] = protocol;
  return Buffer.concat([header, ...addresses, payload]);
}

export const MACS = '020000000001 020000000002';
export const etherTypeOf = (packet: Buffer) => (packet[0] >> 4 === 6 ? '86dd' : '0800');

/** Padded to the least size, as on a wire. */
export function ethernet(packet: Buffer): Buffer {
  const padding = Buffer.alloc(Math.max(46 - packet.length, 0));
  return Buffer.concat([hex(MACS + etherTypeOf(packet)), packet, padding]);
}

export const START_SECONDS = 1_700_000_000;

/** Frame N is stamped N milliseconds after the start. */
export function pcap(
  frames: Buffer[],
  { linkType = 1, isLittle = true, isNano = false, snap = 262_144 } = {},
): Buffer {
  const magic = isNano ? 0xa1b23c4d : 0xa1b2c3d4;
  const parts = [numbers(isLittle, [4, magic], [2, 2], [2, 4], [8, 0], [4, snap], [4, linkType])];
  frames.forEach((frame, index) => {
    const fraction = ((index + 1) % 1000) * (isNano ? 1e6 : 1e3);
    const kept = frame.subarray(0, snap);
    const seconds = START_SECONDS + Math.floor((index + 1) / 1000);
    const header = Buffer.from(Uint32Array.of(seconds, fraction, kept.length, frame.length).buffer);
    parts.push(isLittle ? header : header.swap32(), kept);
  });
  return Buffer.concat(parts);
}

export const framesOf = (segments: Segment[]) => segments.map((each) => ethernet(ip(each)));
export const captureOf = (...segments: Segment[][]) => pcap(framesOf(segments.flat()));

/** The blocks of a pcapng section in one byte order. */
export function pcapng(isLittle = true) {
  const fields = (...list: [number, number | bigint][]) => numbers(isLittle, ...list);
  const padded = (data: Buffer) => Buffer.concat([data, Buffer.alloc(-data.length & 3)]);
  function block(type: number, ...parts: Buffer[]): Buffer {
    const body = Buffer.concat(parts.map(padded));
    const size = fields([4, body.length + 12]);
    return Buffer.concat([fields([4, type]), size, body, size]);
  }
  const option = (code: number, value: Buffer) =>
    Buffer.concat([fields([2, code], [2, value.length]), padded(value)]);
  return {
    block,
    option,
    section: () => block(0x0a0d0d0a, fields([4, 0x1a2b3c4d], [2, 1], [2, 0], [8, -1])),
    interface: (linkType: number, ...options: Buffer[]) =>
      block(1, fields([2, linkType], [2, 0], [4, 0]), ...options),
    packet: (frame: Buffer, id = 0, ticks = 0n) =>
      block(
        6,
        fields([4, id], [4, ticks >> 32n], [4, ticks], [4, frame.length], [4, frame.length]),
        frame,
        option(1, bytes('a comment')),
      ),
    simplePacket: (frame: Buffer) => block(3, fields([4, frame.length]), frame),
  };
}
