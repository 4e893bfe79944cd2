export { zlibDecoders } from './content/zlib-decoders.js';
