// The bytes that have a meaning between the parts of a message.
export const LF = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;
