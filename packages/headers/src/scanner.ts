export type { ScannerName } from './scan/contract.js';
export { scannerName, useScanner } from './scan/plain-lines.js';
