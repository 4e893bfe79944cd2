import { toBytes } from '@x/headers/bytes';
import { Fault } from '../../engine/fault.js';
import type { Wrapper } from '../../format.js';
import { Input } from '../../input.js';

const LITTLE_ENDIAN = /^\xff\xfe(?!\0\0)|^(?:[\t-~]\0){2}/;
const BIG_ENDIAN = /^\xfe\xff|^(?:\0[\t-~]){2}/;

/** Text in UTF-16, as PowerShell and Notepad save it. It is known by its mark or by its zeros. */
export const utf16: Wrapper = {
  title: 'UTF-16 text',
  recognize: (start) => LITTLE_ENDIAN.test(start) || BIG_ENDIAN.test(start),
  async *unwrap(pieces, out) {
    const input = Input.from(pieces);
    const isLittle = LITTLE_ENDIAN.test(await input.start(() => true));
    const decoder = new TextDecoder(isLittle ? 'utf-16le' : 'utf-16be', { fatal: true });
    function convert(piece?: Uint8Array): Uint8Array {
      try {
        return toBytes(decoder.decode(piece, { stream: piece !== undefined }));
      } catch {
        throw new Fault('InvalidUtf16', 'The input starts as UTF-16, but is damaged or cut off');
      }
    }
    out.fileWarnings.push('utf16');
    for await (const piece of input) yield convert(piece);
    yield convert();
  },
};
