// The SIMD scanner, in AssemblyScript. src/scan/contract.ts states the contract that it shares
// with the TypeScript scanner. It uses one page of memory and allocates nothing.
import {
  COMPLETE,
  CONTENT_LENGTH_OUTLINE,
  EXHAUSTED,
  FIELD_COUNT,
  MAX_WINDOW,
  MAY_FRAME,
  SCANNED,
  SPAN_BITS,
  SPANS,
  START_LINE_LENGTH,
  TRANSFER_ENCODING_OUTLINE,
  UNUSUAL,
} from '../src/scan/layout';

// The window starts at 0 and is followed by room for its padding.
const TABLE: usize = 0x8040;
/** For each hash of a name, the id of the common name that has it. */
const SLOTS: usize = 0xc000;
/** For each id, its name. */
const NAMES: usize = 0xd000;

const CRLF = 0x0a0d;
const SPACE = 0x20;
const COLON = 0x3a;
const LOWER_CASE = 0x20;
/** A stored name and its colon take this many bytes. */
const NAME_SIZE = 32;

/** A bit for each of 16 bytes that is not printable ASCII. */
function nonPrintable(bytes: v128): u64 {
  // Adding one makes DEL and the high bytes negative or zero, so one signed test finds them all.
  const shifted = i8x16.add(bytes, i8x16.splat(1));
  return u64(u32(i8x16.bitmask(i8x16.gt_s(i8x16.splat(i8(SPACE + 1)), shifted))));
}

/** The same for a block of 64 bytes. */
function stopsIn(block: i32): u64 {
  return (
    nonPrintable(v128.load(block)) |
    (nonPrintable(v128.load(block, 16)) << 16) |
    (nonPrintable(v128.load(block, 32)) << 32) |
    (nonPrintable(v128.load(block, 48)) << 48)
  );
}

function firstNonToken(from: i32): i32 {
  // A byte's low nibble picks the set of high nibbles with which it is a tchar (RFC 9110, 5.6.2).
  const sets = i8x16(-24, -4, -8, -4, -4, -4, -4, -4, -8, -8, -12, 84, -48, 84, -12, 112);
  const bits = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0);
  let at = from;
  while (true) {
    const bytes = v128.load(at);
    const set = i8x16.swizzle(sets, v128.and(bytes, i8x16.splat(15)));
    const bit = i8x16.swizzle(bits, i8x16.shr_u(bytes, 4));
    const found = i8x16.bitmask(i8x16.eq(v128.and(set, bit), i8x16.splat(0)));
    if (found) return at + ctz(found);
    at += 16;
  }
}

function slotOf(start: i32, length: i32): usize {
  const ends = load<u8>(start) | (u32(load<u16>(start + length - 2)) << 8);
  return SLOTS + (((ends | (u32(length) << 24)) * 0x9e3779b1) >>> 20);
}

/** The entry for the name that starts a line, if it is one that was learnt; or else 0. */
function recognise(line: i32): i32 {
  const low = v128.load(line);
  const high = v128.load(line, 16);
  const colon = i8x16.splat(i8(COLON));
  const colons = i8x16.bitmask(i8x16.eq(low, colon)) | (i8x16.bitmask(i8x16.eq(high, colon)) << 16);
  const length = ctz(colons);
  if (length < 2 || length >= NAME_SIZE) return 0;
  const id = i32(load<u8>(slotOf(line, length)));
  const name = NAMES + id * NAME_SIZE;
  const same =
    i8x16.bitmask(i8x16.eq(low, v128.load(name))) |
    (i8x16.bitmask(i8x16.eq(high, v128.load(name, 16))) << 16);
  // A name is stored with its colon, so this compares the lengths too.
  return ctz(~same) > length ? (-id << SPAN_BITS) | length : 0;
}

function setEntry(index: i32, value: i32): void {
  store<i32>(index << 2, value, TABLE);
}

function pad(at: i32): void {
  const zeros = i8x16.splat(0);
  v128.store(at, zeros);
  v128.store(at, zeros, 16);
  v128.store(at, zeros, 32);
  v128.store(at, zeros, 48);
}

/** Remembers the name at the start of the window as `id`, from 1 to 255. */
export function learn(id: i32, length: i32): void {
  const name = NAMES + id * NAME_SIZE;
  v128.store(name, v128.load(0));
  v128.store(name, v128.load(16), 16);
  store<u8>(name + length, COLON);
  store<u8>(slotOf(0, length), id);
}

/** Where the results are written. */
export function tableAddress(): usize {
  return TABLE;
}

function stop(reason: i32, scanned: i32, count: i32): i32 {
  setEntry(SCANNED, scanned);
  setEntry(FIELD_COUNT, count);
  pad(scanned);
  return reason;
}

/** Writes the entry of a field line, and returns whether it is one. */
function addField(line: i32, end: i32, count: i32): bool {
  let name = inline.always(recognise(line));
  if (name === 0) name = (line << SPAN_BITS) | (firstNonToken(line) - line);
  const length = name & MAX_WINDOW;
  const colon = line + length;
  if (load<u8>(colon) !== COLON || length === 0) return false;
  let valueStart = colon + 1 + i32(load<u8>(colon, 1) === SPACE);
  while (load<u8>(valueStart) === SPACE) valueStart++;
  let valueEnd = end;
  while (load<u8>(valueEnd - 1) === SPACE && valueEnd > valueStart) valueEnd--;

  setEntry(SPANS + 2 * count, name);
  setEntry(SPANS + 2 * count + 1, (valueStart << SPAN_BITS) | (valueEnd - valueStart));
  const outline = (length << 8) | load<u8>(line) | LOWER_CASE;
  if (outline === CONTENT_LENGTH_OUTLINE || outline === TRANSFER_ENCODING_OUTLINE) {
    setEntry(MAY_FRAME, 1);
  }
  return true;
}

/** Scans the first `length` bytes of the window. */
export function scan(length: i32, maxFields: i32, hasStartLine: i32): i32 {
  // Every search ends at these zeros, so none needs a bounds check or sees an earlier input.
  pad(length);
  setEntry(MAY_FRAME, 0);
  let line = 0;
  let count = 0;
  // Line ends come from the bits of whole blocks, so finding one never waits for the one before.
  let block = 0;
  while (true) {
    for (let stops = inline.always(stopsIn(block)); stops; stops &= stops - 1) {
      const end = block + i32(ctz(stops));
      // This is the LF of the line before.
      if (end < line) continue;
      if (load<u16>(end) !== CRLF) {
        return stop(select(EXHAUSTED, UNUSUAL, end + 1 >= length), line, count);
      }
      if (hasStartLine && line === 0) {
        if (end === 0) return stop(UNUSUAL, 0, 0);
        setEntry(START_LINE_LENGTH, end);
      } else if (end === line) {
        return stop(COMPLETE, end + 2, count);
      } else if (count < maxFields && inline.always(addField(line, end, count))) {
        count++;
      } else {
        return stop(UNUSUAL, line, count);
      }
      line = end + 2;
    }
    block += 64;
  }
}
