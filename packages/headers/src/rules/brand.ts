/**
 * Makes `instanceof` hold for an error class and every other copy of it, as when npm installs two
 * versions of a package. Call it in a `static` block, with a name that no other class has.
 */
export function brandError(errorClass: abstract new (...args: never) => Error, name: string): void {
  const brand = Symbol.for(`h1kit.${name}`);
  Object.defineProperty(errorClass.prototype, brand, { value: true });
  Object.defineProperty(errorClass, Symbol.hasInstance, {
    value(this: { prototype: object }, value: object | null): boolean {
      // A subclass inherits this test, and must not claim its parent's errors.
      if (this !== errorClass)
        return Object.prototype.isPrototypeOf.call(this.prototype, value as object);
      return typeof value === 'object' && value !== null && brand in value;
    },
  });
}
