/**
 * Makes `instanceof` hold across copies of taskq, as when one file imports it and another requires it.
 * A subclass without a brand of its own is matched in the usual way.
 */
export function brand(Class: abstract new (...args: never[]) => object, name: string): void {
  const mark = Symbol.for(`taskq.${name}`);
  Object.defineProperty(Class.prototype, mark, { value: true });
  Object.defineProperty(Class, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      if (this !== Class) return Function.prototype[Symbol.hasInstance].call(this, value);
      return typeof value === 'object' && value !== null && mark in value;
    },
  });
}
