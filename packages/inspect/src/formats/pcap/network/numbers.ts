// Numbers in packet headers. A byte past the end reads as zero, so callers check lengths once.

/** A 16-bit number in network order. */
export function uint16(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 8) | bytes[at + 1];
}

/** A 32-bit number in network order, as a signed one, since those wrap as sequence numbers do. */
export function int32(bytes: Uint8Array, at: number): number {
  return (uint16(bytes, at) << 16) | uint16(bytes, at + 2);
}

/** A 16-bit number with its low byte first. */
export function uint16Little(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}
