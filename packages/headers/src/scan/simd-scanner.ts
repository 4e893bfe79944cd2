import { encodeLatin1, encodeLatin1Into } from '../text/latin1.js';
import { COMMON_NAMES } from './common-names.js';
import { type Scanner, TABLE_SIZE } from './contract.js';
import { KERNEL } from './kernel.generated.js';
import { MAX_WINDOW, PADDING } from './layout.js';

interface Kernel {
  readonly memory: WebAssembly.Memory;
  readonly scan: Scanner['scan'];
  learn(id: number, length: number): void;
  tableAddress(): number;
}

/** Starts the WebAssembly kernel. Throws where WebAssembly or its SIMD is missing or forbidden. */
export function createSimdScanner(): Scanner {
  const module = new WebAssembly.Module(encodeLatin1(atob(KERNEL)));
  const kernel = new WebAssembly.Instance(module).exports as unknown as Kernel;
  const window = new Uint8Array(kernel.memory.buffer, 0, MAX_WINDOW + PADDING);
  const table = new Int32Array(kernel.memory.buffer, kernel.tableAddress(), TABLE_SIZE);
  for (let id = 1; id < COMMON_NAMES.length; id++) {
    kernel.learn(id, encodeLatin1Into(COMMON_NAMES[id], window, 0));
  }
  return { name: 'simd', window, table, scan: kernel.scan };
}
