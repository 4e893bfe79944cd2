// The pcap file format (draft-ietf-opsawg-pcap): one file header, then a header before each packet.
import { bytesAt, DamagedCapture, type Frame, type RecordFormat } from './records.js';

interface Variant {
  readonly ticksPerMs: number;
  readonly packetHeaderSize: number;
}

const MICROSECONDS: Variant = { ticksPerMs: 1e3, packetHeaderSize: 16 };
const VARIANTS: ReadonlyMap<number, Variant> = new Map([
  [0xa1b2c3d4, MICROSECONDS],
  [0xa1b23c4d, { ticksPerMs: 1e6, packetHeaderSize: 16 }],
  // The "modified" format, which some home routers still write.
  [0xa1b2cd34, { ticksPerMs: 1e3, packetHeaderSize: 24 }],
]);
const FILE_HEADER_SIZE = 24;
const MAJOR_VERSION = 2;

/** Whether a file begins as a pcap does, in either byte order. */
export function isPcap(start: Uint8Array): boolean {
  if (start.length < 4) return false;
  const view = new DataView(start.buffer, start.byteOffset, 4);
  return VARIANTS.has(view.getUint32(0)) || VARIANTS.has(view.getUint32(0, true));
}

/** The records of a pcap file, or of several that were joined with `cat`. */
export class Pcap implements RecordFormat {
  readonly prefixSize = 16;
  #variant = MICROSECONDS;
  #isLittle = true;
  #linkType: number | undefined;
  #count = 0;

  sizeAt(view: DataView, at: number): number {
    if (isFileHeader(view, at)) return FILE_HEADER_SIZE;
    if (this.#linkType === undefined) throw new DamagedCapture('is of a version that is not known');
    return this.#variant.packetHeaderSize + view.getUint32(at + 8, this.#isLittle);
  }

  read(view: DataView, at: number, size: number): Frame | undefined {
    if (isFileHeader(view, at)) {
      this.#isLittle = view.getUint16(at + 4, true) === MAJOR_VERSION;
      this.#variant = VARIANTS.get(view.getUint32(at, this.#isLittle)) as Variant;
      // The upper bits describe a frame check sequence, which the IP length leaves out anyway.
      this.#linkType = view.getUint32(at + 20, this.#isLittle) & 0xffff;
      return undefined;
    }
    const isLittle = this.#isLittle;
    const { ticksPerMs, packetHeaderSize } = this.#variant;
    return {
      number: ++this.#count,
      time: view.getUint32(at, isLittle) * 1000 + view.getUint32(at + 4, isLittle) / ticksPerMs,
      linkType: this.#linkType as number,
      bytes: bytesAt(view, at + packetHeaderSize, size - packetHeaderSize),
      wireSize: view.getUint32(at + 12, isLittle),
    };
  }
}

function isFileHeader(view: DataView, at: number): boolean {
  const isLittle = view.getUint16(at + 4, true) === MAJOR_VERSION;
  if (!isLittle && view.getUint16(at + 4) !== MAJOR_VERSION) return false;
  return VARIANTS.has(view.getUint32(at, isLittle));
}
