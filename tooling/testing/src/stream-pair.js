/**
 * One direction. It holds about as much as a socket does, and copies what is written.
 * @returns {TransformStream<Uint8Array, Uint8Array>}
 */
function createPipe() {
  /** @type {TransformerTransformCallback<Uint8Array, Uint8Array>} */
  const transform = (bytes, controller) => controller.enqueue(new Uint8Array(bytes));
  const room = new ByteLengthQueuingStrategy({ highWaterMark: 64 * 1024 });
  return new TransformStream({ transform }, undefined, room);
}

/** Two joined `{ readable, writable }` ends in memory: what one writes, the other reads. */
export function createStreamPair() {
  const [there, back] = [createPipe(), createPipe()];
  return [
    { readable: back.readable, writable: there.writable },
    { readable: there.readable, writable: back.writable },
  ];
}
