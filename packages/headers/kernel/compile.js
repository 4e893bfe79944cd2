// Compiles the SIMD scanner and inlines it in the source, so that no runtime has a file to load.
import { writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';

/** Browsers have refused to compile a larger module synchronously. */
const MAX_SIZE = 4096;

/** @type {Uint8Array} */
let kernel = new Uint8Array();
const { error, stderr } = await asc.main(
  [
    'kernel/scan.ts',
    ...['--outFile', 'kernel.wasm', '--runtime', 'stub', '--enable', 'simd', '-O3', '--noAssert'],
    ...['--initialMemory', '1', '--maximumMemory', '1'],
  ],
  {
    writeFile(_name, contents) {
      if (typeof contents !== 'string') kernel = contents;
    },
  },
);
if (error) throw new Error(`The kernel did not compile:\n${stderr}`, { cause: error });
if (kernel.length > MAX_SIZE) throw new Error(`The kernel has grown to ${kernel.length} bytes.`);

writeFileSync(
  'src/scan/kernel.generated.ts',
  `/** kernel/scan.ts as WebAssembly, in base64. Written by kernel/compile.js. */
export const KERNEL: string = '${Buffer.from(kernel).toString('base64')}';
`,
);
