// One row of a dump, as xxd, hexdump, od, Wireshark and PowerShell write it.

/** The bytes of a row. Too many may be given, since its column of text can pass for hex. */
export interface Row {
  /** As written, since only the next row shows whether it is hex, octal or decimal. */
  readonly offset: string | undefined;
  readonly bytes: string;
}

/** How the rows of a dump are written. */
export interface Layout {
  readonly hasOffsets: boolean;
  /** The characters in each group, or 0 for the cells of `od -c` and `hexdump -c`. */
  readonly groupSize: number;
  readonly radix: 8 | 16;
  readonly isLittleEndian: boolean;
}

const WITH_OFFSET = /^\s*(?:0x)?([\da-f]{4,16})(:?)(?:\s(.*))?$/is;
const ESCAPES: Readonly<Record<string, string | undefined>> = {
  '\\0': '\0',
  '\\a': '\x07',
  '\\b': '\b',
  '\\f': '\f',
  '\\n': '\n',
  '\\r': '\r',
  '\\t': '\t',
  '\\v': '\v',
};
const CELL_WIDTH = 4;
/** Longer lines are hex and nothing else. */
const MAX_ROW_LENGTH = 2048;

/** The bytes that hex digits spell, whatever stands between them. */
export function fromHex(digits: string): string {
  return digits.replace(/([\da-f]{2})|[\s\S]/gi, (_all, pair: string | undefined) =>
    pair === undefined ? '' : String.fromCharCode(Number.parseInt(pair, 16)),
  );
}

/** The layout that a first row shows, if it is a row. */
export function layoutOf(line: string): Layout | undefined {
  const [, offset, colon, rest = ''] = WITH_OFFSET.exec(line.slice(0, MAX_ROW_LENGTH)) ?? [];
  const hasOffsets = offset !== undefined && rest !== '' && (colon !== '' || /^0{3}/.test(offset));
  const data = hasOffsets ? rest : line.slice(0, MAX_ROW_LENGTH);
  if (/^(?: {2,3}\S){1}(?: {3}.| {2}\\.| [0-3][0-7]{2}){7}/.test(data)) {
    return { hasOffsets, groupSize: 0, radix: 8, isLittleEndian: false };
  }
  const groupSize = /^\s*(?:0x)?([\da-f]{2,})(?:[\s:,]|$)/i.exec(data)?.[1].length;
  if (groupSize === undefined) return undefined;
  const radix = groupSize === 3 || groupSize === 6 ? 8 : 16;
  if (radix === 16 && groupSize % 2 !== 0) return undefined;
  // hexdump and od print words as numbers; xxd does so only with -e, whose words are longer.
  const isLittleEndian = hasOffsets && colon === '' ? groupSize > 3 && groupSize <= 8 : false;
  const layout = { hasOffsets, groupSize, radix, isLittleEndian } as const;
  const swapped = { ...layout, isLittleEndian: !isLittleEndian };
  const isMessage = (one: Layout): boolean =>
    /^(?:HTTP\/|(?:GET|PUT|POST|HEAD|DELETE|PATCH|OPTIONS|CONNECT) )/.test(
      readRow(line, one)?.bytes ?? '',
    );
  return !isMessage(layout) && isMessage(swapped) ? swapped : layout;
}

/** Reads a line as a row, if it is one. A row may have an offset and no bytes. */
export function readRow(line: string, layout: Layout): Row | undefined {
  if (!layout.hasOffsets) {
    if (layout.groupSize === 0) return { offset: undefined, bytes: readCells(line.slice(1)) };
    if (!/^[\s\da-fx:,]*$/i.test(line)) return undefined;
    const isPlain = layout.radix === 16 && !layout.isLittleEndian;
    if (isPlain && line.replace(/0x|[\s:,]/gi, '').length % 2 !== 0) return undefined;
    return {
      offset: undefined,
      bytes: isPlain ? fromHex(line.replaceAll('0x', '')) : readGroups(line, layout),
    };
  }
  const [, offset, , data = ''] = WITH_OFFSET.exec(line.slice(0, MAX_ROW_LENGTH)) ?? [];
  if (offset === undefined) return undefined;
  return { offset, bytes: layout.groupSize === 0 ? readCells(data) : readGroups(data, layout) };
}

function readGroups(data: string, { groupSize, radix, isLittleEndian }: Layout): string {
  const digits = radix === 8 ? /^[0-7]+$/ : /^(?:[\da-f]{2})+$/i;
  // A short row is padded, and so has a wide gap before its text.
  const gap = isLittleEndian ? / {5,}/ : / {3,}/;
  let bytes = '';
  for (const group of data.trimStart().split(gap)[0].split(/[ -]+/)) {
    if (!digits.test(group) || group.length > groupSize) break;
    const hex =
      radix === 8
        ? Number.parseInt(group, 8)
            .toString(16)
            .padStart((2 * groupSize) / 3, '0')
        : group;
    const word = fromHex(hex);
    bytes += isLittleEndian ? [...word].reverse().join('') : word;
    if (group.length < groupSize) break;
  }
  return bytes;
}

/** The first cell has lost a space to the offset. */
function readCells(data: string): string {
  const padded = ` ${data}`;
  let bytes = '';
  for (let at = 0; at < padded.length && data !== ''; at += CELL_WIDTH) {
    const cell = padded.slice(at, at + CELL_WIDTH).trim();
    bytes +=
      ESCAPES[cell] ??
      (cell.length === 3 ? String.fromCharCode(Number.parseInt(cell, 8) & 0xff) : (cell[0] ?? ' '));
  }
  return bytes;
}
