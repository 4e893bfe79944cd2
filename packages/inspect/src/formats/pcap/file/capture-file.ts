import { concatBytes, decodeLatin1, encodeLatin1 } from '@x/headers/bytes';
import { isPcap, Pcap } from './pcap.js';
import { isPcapng, Pcapng } from './pcapng.js';
import { DamagedCapture, type Frame, RecordSplitter } from './records.js';

const MAGIC_SIZE = 4;

/** Whether a file begins as a pcap or a pcapng does. Its bytes are given one to a character. */
export function isCapture(start: string): boolean {
  const bytes = encodeLatin1(start.slice(0, 12));
  return isPcap(bytes) || isPcapng(bytes);
}

/** A capture of either format, which comes in any pieces. */
export class CaptureFile {
  /** How many packets have been read. */
  count = 0;
  readonly #onFrame: (frame: Frame) => void;
  #start: Uint8Array = new Uint8Array(0);
  #records: RecordSplitter | undefined;

  constructor(onFrame: (frame: Frame) => void) {
    this.#onFrame = (frame) => {
      this.count = frame.number;
      onFrame(frame);
    };
  }

  /** Reads the packets that these bytes complete. Throws `DamagedCapture`. */
  push(piece: Uint8Array): void {
    if (this.#records !== undefined) {
      this.#records.push(piece);
      return;
    }
    const start = concatBytes([this.#start, piece]);
    this.#start = start.slice(0, MAGIC_SIZE);
    if (start.length < MAGIC_SIZE) return;
    const isBlocks = decodeLatin1(this.#start) === '\n\r\r\n';
    if (!isBlocks && !isPcap(start))
      throw new DamagedCapture('does not begin as pcap or pcapng does');
    this.#records = new RecordSplitter(isBlocks ? new Pcapng() : new Pcap(), this.#onFrame);
    this.#records.push(start);
  }

  /** Throws `DamagedCapture` unless the file may end here. */
  end(): void {
    if (this.#records?.isInRecord !== false) throw new DamagedCapture('is cut off');
  }
}
