// The pcapng file format (draft-ietf-opsawg-pcapng): sections of blocks. Each section has a byte
// order and interfaces of its own, and each interface a link type and a clock.
import { int32 } from '../network/numbers.js';
import { bytesAt, DamagedCapture, type Frame, type RecordFormat } from './records.js';

const SECTION_HEADER = 0x0a0d0d0a;
const INTERFACE_DESCRIPTION = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const ENHANCED_PACKET = 6;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const OPTION_RESOLUTION = 9;
const OPTION_TIME_OFFSET = 14;

/** A type and a size before the body, and the size again after it. */
const EMPTY_BLOCK_SIZE = 12;
const MAX_INTERFACES = 65_536;

interface Interface {
  readonly linkType: number;
  readonly snapLength: number;
  ticksPerMs: number;
  offsetMs: number;
}

/** Whether a file begins as a pcapng does. The block type alone is also four line ends. */
export function isPcapng(start: Uint8Array): boolean {
  // A file this short is cut off, unless it is only line ends.
  if (start.length < EMPTY_BLOCK_SIZE)
    return start.includes(0) && int32(start, 0) === SECTION_HEADER;
  const view = new DataView(start.buffer, start.byteOffset, EMPTY_BLOCK_SIZE);
  const magics = [view.getUint32(8), view.getUint32(8, true)];
  return view.getUint32(0) === SECTION_HEADER && magics.includes(BYTE_ORDER_MAGIC);
}

/** The blocks of a pcapng file. */
export class Pcapng implements RecordFormat {
  readonly prefixSize: number = EMPTY_BLOCK_SIZE;
  #isLittle = true;
  #interfaces: Interface[] = [];
  #count = 0;

  sizeAt(view: DataView, at: number): number {
    if (view.getUint32(at) === SECTION_HEADER) {
      this.#isLittle = view.getUint32(at + 8, true) === BYTE_ORDER_MAGIC;
    }
    const size = view.getUint32(at + 4, this.#isLittle);
    if (size >= EMPTY_BLOCK_SIZE) return size;
    throw new DamagedCapture(`has a block that claims only ${size} bytes`);
  }

  read(view: DataView, at: number, size: number): Frame | undefined {
    const isLittle = this.#isLittle;
    const body = at + 8;
    const end = at + size - 4;
    if (view.getUint32(end, isLittle) !== size) {
      throw new DamagedCapture('has a block whose two sizes differ');
    }
    switch (view.getUint32(at, isLittle)) {
      case ENHANCED_PACKET:
        return this.#readPacket(view, body, end, view.getUint32(body, isLittle));
      case OBSOLETE_PACKET:
        return this.#readPacket(view, body, end, view.getUint16(body, isLittle));
      case SIMPLE_PACKET:
        return this.#readSimplePacket(view, body, end);
      case INTERFACE_DESCRIPTION:
        this.#readInterface(view, body, end);
        return undefined;
      case SECTION_HEADER:
        this.#interfaces = [];
        return undefined;
      default:
        return undefined;
    }
  }

  #readInterface(view: DataView, body: number, end: number): void {
    const isLittle = this.#isLittle;
    checkFits(body + 8, end);
    const described: Interface = {
      linkType: view.getUint16(body, isLittle),
      snapLength: view.getUint32(body + 4, isLittle) || Infinity,
      ticksPerMs: 1e3,
      offsetMs: 0,
    };
    for (let at = body + 8; at + 4 <= end; ) {
      const code = view.getUint16(at, isLittle);
      const size = view.getUint16(at + 2, isLittle);
      const value = at + 4;
      if (value + size > end) break;
      if (code === OPTION_RESOLUTION && size === 1) {
        const power = view.getUint8(value);
        described.ticksPerMs = (power & 0x80 ? 2 ** (power & 0x7f) : 10 ** power) / 1000;
      } else if (code === OPTION_TIME_OFFSET && size === 8) {
        described.offsetMs = Number(view.getBigInt64(value, isLittle)) * 1000;
      }
      at = value + ((size + 3) & ~3);
    }
    if (this.#interfaces.push(described) > MAX_INTERFACES) {
      throw new DamagedCapture(`has a section of more than ${MAX_INTERFACES} interfaces`);
    }
  }

  #readPacket(view: DataView, body: number, end: number, interfaceId: number): Frame {
    const isLittle = this.#isLittle;
    const data = body + 20;
    checkFits(data, end);
    const size = view.getUint32(body + 12, isLittle);
    checkFits(data + size, end);
    const { linkType, ticksPerMs, offsetMs } = this.#interface(interfaceId);
    const high = view.getUint32(body + 4, isLittle) * 2 ** 32;
    return {
      number: ++this.#count,
      time: offsetMs + (high + view.getUint32(body + 8, isLittle)) / ticksPerMs,
      linkType,
      bytes: bytesAt(view, data, size),
      wireSize: view.getUint32(body + 16, isLittle),
    };
  }

  #readSimplePacket(view: DataView, body: number, end: number): Frame {
    const data = body + 4;
    checkFits(data, end);
    const { linkType, snapLength } = this.#interface(0);
    const wireSize = view.getUint32(body, this.#isLittle);
    const bytes = bytesAt(view, data, Math.min(wireSize, snapLength, end - data));
    return { number: ++this.#count, time: undefined, linkType, bytes, wireSize };
  }

  #interface(id: number): Interface {
    if (id < this.#interfaces.length) return this.#interfaces[id];
    throw new DamagedCapture(`has a packet of interface ${id}, which is not described`);
  }
}

function checkFits(needed: number, end: number): void {
  if (needed > end) throw new DamagedCapture('has a block too short for what it holds');
}
