/**
 * Makes `StandIn` pass for `Native`. Whatever its prototype does not define is passed on to the real
 * object, which `realOf` makes on first need.
 */
export function standIn<Light>(
  StandIn: { readonly prototype: Light },
  Native: { readonly prototype: object },
  realOf: (light: Light) => object,
): void {
  for (const key of Reflect.ownKeys(Native.prototype)) {
    if (key === Symbol.toStringTag || Object.hasOwn(StandIn.prototype as object, key)) continue;
    const { get, enumerable } = Object.getOwnPropertyDescriptor(Native.prototype, key) ?? {};
    const member = get
      ? {
          get(this: Light): unknown {
            return Reflect.get(realOf(this), key);
          },
        }
      : {
          writable: true,
          value(this: Light, ...args: unknown[]): unknown {
            const real = realOf(this);
            return Reflect.apply(Reflect.get(real, key), real, args);
          },
        };
    Object.defineProperty(StandIn.prototype, key, { ...member, enumerable, configurable: true });
  }
  Object.setPrototypeOf(StandIn.prototype, Native.prototype);
}

/** Makes `Replacement` inherit the statics of `Native`, and count its instances as its own. */
export function replaceClass(
  Replacement: object,
  Native: { readonly name: string; readonly length: number; readonly prototype: object },
): void {
  Object.setPrototypeOf(Replacement, Native);
  Object.defineProperties(Replacement, {
    name: { value: Native.name },
    length: { value: Native.length },
  });
  Object.defineProperty(Replacement, Symbol.hasInstance, {
    value(this: { readonly prototype: object }, value: object): boolean {
      // A subclass inherits this too, and must keep the usual meaning.
      const { prototype } = this === Replacement ? Native : this;
      return Object.prototype.isPrototypeOf.call(prototype, value);
    },
  });
}

/** Gives a real object the headers that its stand-in has now. */
export function copyHeaders(from: Headers | undefined, to: Headers): void {
  if (from === undefined || from === to) return;
  for (const name of [...to.keys()]) to.delete(name);
  for (const [name, value] of from) to.append(name, value);
}
