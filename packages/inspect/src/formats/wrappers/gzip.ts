// gzip (RFC 1952) around any format. A file may have many members, as a WARC has one for each
// record. `DecompressionStream` refuses all but the first, so the inflating is pako's.
import { Fault } from '../../engine/fault.js';
import type { Wrapper } from '../../format.js';

const PIECE_SIZE = 64 * 1024;
/** zlib's way to ask for a gzip header and the largest window. */
const GZIP_WINDOW_BITS = 16 + 15;

/** gzip. What comes before a damaged place is given before the fault. */
export const gzip: Wrapper = {
  title: 'gzip data',
  recognize: (start) => start.startsWith('\x1f\x8b\x08'),
  async *unwrap(pieces) {
    const zlib = await import('pako');
    const stream = new zlib.ZStream();
    zlib.zlibInflateInit2(stream, GZIP_WINDOW_BITS);
    stream.output = new Uint8Array(PIECE_SIZE);
    let isInMember = true;
    for await (const piece of pieces) {
      stream.input = piece;
      stream.next_in = 0;
      do {
        // Tape and block devices pad a file with zeros.
        while (!isInMember && piece[stream.next_in] === 0) stream.next_in++;
        stream.avail_in = piece.length - stream.next_in;
        if (!isInMember && stream.avail_in === 0) break;
        stream.next_out = 0;
        stream.avail_out = PIECE_SIZE;
        const status = zlib.zlibInflate(stream, zlib.Z_NO_FLUSH);
        if (stream.next_out > 0) yield stream.output.subarray(0, stream.next_out);
        isInMember = status !== zlib.Z_STREAM_END;
        if (!isInMember) zlib.zlibInflateReset(stream);
        else if (status !== zlib.Z_OK && status !== zlib.Z_BUF_ERROR) {
          throw damaged(`is damaged: ${stream.msg}`);
        }
      } while (stream.avail_in > 0 || stream.avail_out === 0);
    }
    if (isInMember) throw damaged('is cut off');
  },
};

function damaged(how: string): Fault {
  const hint = 'All before that place was read. "gunzip --test" checks another copy of the file.';
  return new Fault('DamagedFile', `The gzip data ${how}`, { hint });
}
