// The fast way: a head that is ASCII and needs no tolerance is read by the engine alone.
import { methods } from '../methods.js';
import type { EngineHead } from './engine.js';
import { type Info, requestInfo, responseInfo } from './info.js';

const BEFORE_MINOR = 'HTTP/1.'.length;

/** Where a head has its minor version. The engine gives 1.2 and later as 1.1. */
export function minorOffset(head: EngineHead): number {
  if (!('method' in head)) return BEFORE_MINOR;
  return head.method.length + 1 + head.rawTarget.length + 1 + BEFORE_MINOR;
}

/** Converts a head, or gives `undefined` if its method is not known. */
export function plainInfo(head: EngineHead, minor: number): Info | undefined {
  const fields = new Array<string>(2 * head.headers.size);
  let at = 0;
  head.headers.forEach((value, name) => {
    fields[at++] = name;
    fields[at++] = value;
  });
  if (!('method' in head))
    return responseInfo(1, minor, head.statusCode, head.reasonPhrase, fields);
  const index = methods.indexOf(head.method);
  return index < 0 ? undefined : requestInfo(index, head.rawTarget, 1, minor, fields);
}
