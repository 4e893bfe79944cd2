// The numbers that the scanners and their reader share. The kernel is compiled with this file too,
// so it holds only whole numbers.

/** A span is a start and a length in one small integer. The length has this many bits. */
export const SPAN_BITS = 15;
/** The most bytes in one scan, and so the mask of a span's length. */
export const MAX_WINDOW = 0x7fff;
/** How many zeros a scan writes after the lines it accepted. */
export const PADDING = 64;
/** The most fields in one scan. */
export const MAX_FIELDS = 1024;

/** The scan stopped after the blank line. */
export const COMPLETE = 0;
/** The scan stopped at a line that does not end within the window. */
export const EXHAUSTED = 1;
/** The scan stopped at a line that is not plain, or at a field beyond `maxFields`. */
export const UNUSUAL = 2;

/** Index in the table of the number of bytes accepted. */
export const SCANNED = 0;
/** Index of the number of fields found. */
export const FIELD_COUNT = 1;
/** Index of the length of the start line, if one was asked for and accepted. */
export const START_LINE_LENGTH = 2;
/** Index of 1 if a name has the outline of a framing field's, or else of 0. */
export const MAY_FRAME = 3;
/** Index of the first span. Each field has two: its name's, then its value's. */
export const SPANS = 4;

/** A name's outline is its length, shifted by 8 bits, and its first letter in lower case. */
export const CONTENT_LENGTH_OUTLINE = 0x0e63;
/** The outline of Transfer-Encoding. */
export const TRANSFER_ENCODING_OUTLINE = 0x1174;
