/** Runs a function in the async context that was current when this was made. */
export type InContext = <Result>(run: () => Result) => Result;

function findAsyncResource(): (new (type: string) => { runInAsyncScope: InContext }) | undefined {
  // Asked for and not imported, because not every runtime has it.
  return globalThis.process?.getBuiltinModule?.('node:async_hooks')?.AsyncResource;
}

const AsyncResource = /* @__PURE__ */ findAsyncResource();

/**
 * Takes a copy of the current async context, where the runtime has such a thing. What is entered
 * in the copy, as by `AsyncLocalStorage.enterWith`, does not reach the original.
 */
export function captureContext(): InContext {
  if (AsyncResource === undefined) return (run) => run();
  const resource = new AsyncResource('h1kit');
  return (run) => resource.runInAsyncScope(run);
}
