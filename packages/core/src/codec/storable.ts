import { types } from 'node:util';
import { quote, TaskqError } from '../model/errors.ts';
import { MAX_DEPTH, MAX_VALUES } from './limits.ts';
import { tagged } from './msgpack.ts';
import { bytesOfView } from './tagged.ts';

/**
 * A copy of `value` that msgpackr stores without loss. Left to itself, msgpackr drops functions,
 * turns a Map into an object and a URL into a string, and loses −0 and lone surrogates.
 * What cannot arrive equal is refused, with its path from `root`.
 */
export function toStorable(value: unknown, root: string): unknown {
  return isPlain(value, PLAIN_DEPTH) ? value : new Copier(root).copy(value);
}

/** Few levels and short lists, so that this check stays quick whatever it is given. */
const PLAIN_DEPTH = 3;
const PLAIN_WIDTH = 100;

/** Whether msgpackr stores the value as it is, like most args. That spares the copy. */
function isPlain(value: unknown, depth: number): boolean {
  if (typeof value === 'string') return value.isWellFormed();
  if (typeof value === 'number') return !Object.is(value, -0);
  if (typeof value !== 'object') return typeof value === 'boolean';
  if (value === null) return true;
  if (depth === 0) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  if (prototype === Array.prototype) {
    const items = value as unknown[];
    if (items.length > PLAIN_WIDTH) return false;
    for (const item of items) if (!isPlain(item, depth - 1)) return false;
    return true;
  }
  if (prototype !== Object.prototype) return false;
  let width = 0;
  for (const key in value) {
    if (
      ++width > PLAIN_WIDTH ||
      key === '__proto__' ||
      key === 'constructor' ||
      !key.isWellFormed()
    )
      return false;
    if (!isPlain((value as Record<string, unknown>)[key], depth - 1)) return false;
  }
  return Object.getOwnPropertySymbols(value).length === 0;
}

class Copier {
  readonly #root: string;
  readonly #path: (string | number)[] = [];
  #values = 0;

  constructor(root: string) {
    this.#root = root;
  }

  copy(value: unknown): unknown {
    switch (typeof value) {
      case 'string':
        return value.isWellFormed() ? value : tagged('UTF-16', Buffer.from(value, 'utf16le'));
      case 'number':
        return Object.is(value, -0) ? tagged('-0', null) : value;
      case 'bigint':
        // Hexadecimal, because parsing a long decimal takes quadratic time.
        return tagged('BigInt', value.toString(16));
      case 'object':
        return value === null ? null : this.#object(value);
      case 'function':
      case 'symbol':
        throw this.#refuse(`is a ${typeof value}, which cannot be stored`);
      default:
        return value;
    }
  }

  #child(step: string | number, value: unknown): unknown {
    // Counted here too, because shared references can make a small graph a huge tree.
    if (++this.#values > MAX_VALUES) {
      throw new TaskqError('TOO_LARGE', `${this.#root} has over ${MAX_VALUES} values`);
    }
    if (this.#path.push(step) > MAX_DEPTH) {
      this.#path.length = 6;
      throw this.#refuse(`… is circular, or nests deeper than ${MAX_DEPTH} levels`);
    }
    const copy = this.copy(value);
    this.#path.pop();
    return copy;
  }

  #object(value: object): unknown {
    const prototype = Object.getPrototypeOf(value) as object | null;
    if (prototype === Object.prototype || prototype === null) return this.#fields(value);
    if (Array.isArray(value)) return this.#items(value);
    if (Buffer.isBuffer(value)) return value;
    if (types.isDate(value)) return new Date(value.getTime());
    if (types.isSet(value)) return tagged('Set', this.#items([...value]));
    if (types.isMap(value)) {
      const entries = [...value].flatMap(([key, item], index) => [
        this.#child(index, key),
        this.#child(typeof key === 'string' ? key : index, item),
      ]);
      return tagged('Map', entries);
    }
    if (types.isArrayBuffer(value)) return tagged('ArrayBuffer', Buffer.from(value));

    const kind = Object.prototype.toString.call(value).slice(8, -1);
    const view = ArrayBuffer.isView(value) ? bytesOfView(kind, value) : undefined;
    if (view) return tagged(kind, view);
    if (kind === 'Object' && !hidesState(value, prototype)) return this.#fields(value);
    const name = (prototype as { constructor?: { name?: string } }).constructor?.name ?? kind;
    throw this.#refuse(
      `is an instance of ${name}, whose state would be lost. Pass plain data, such as a string`,
    );
  }

  #items(items: unknown[]): unknown[] {
    const copy: unknown[] = [];
    for (let i = 0; i < items.length; i++) {
      if (items[i] === undefined && !(i in items)) throw this.#refuse(`has a hole at index ${i}`);
      copy.push(this.#child(i, items[i]));
    }
    return copy;
  }

  #fields(value: object): object {
    for (const symbol of Object.getOwnPropertySymbols(value)) {
      if (Object.prototype.propertyIsEnumerable.call(value, symbol)) {
        throw this.#refuse(`has the key ${String(symbol)}, which cannot be stored`);
      }
    }
    const copy: Record<string, unknown> = {};
    for (const key of Object.keys(value)) {
      if (key === '__proto__' || !key.isWellFormed()) {
        throw this.#refuse(`has the key ${quote(key)}, which cannot be stored. Use a Map`);
      }
      copy[key] = this.#child(key, (value as Record<string, unknown>)[key]);
    }
    return copy;
  }

  #refuse(problem: string): TaskqError {
    const steps = this.#path.map((step) => {
      if (typeof step === 'number') return `[${step}]`;
      return /^[a-z_$][\w$]*$/i.test(step) ? `.${step}` : `[${quote(step)}]`;
    });
    return new TaskqError('INVALID_ARGS', `${this.#root}${steps.join('')} ${problem}`);
  }
}

const opaqueClasses = new WeakMap<object, boolean>();

/** Whether a class instance is more than its enumerable fields. */
function hidesState(instance: object, prototype: object): boolean {
  const fields = Object.keys(instance).length;
  if (Reflect.ownKeys(instance).length !== fields) return true;
  // The Object.prototype of another realm, as under Jest.
  if (Object.getPrototypeOf(prototype) === null && 'isPrototypeOf' in prototype) return false;
  // Methods and no fields: the state is in a closure or a WeakMap.
  if (fields === 0 && Reflect.ownKeys(prototype).some((key) => key !== 'constructor')) return true;

  let opaque = opaqueClasses.get(prototype);
  if (opaque === undefined) {
    opaque = 'toJSON' in prototype || usesPrivateFields(prototype);
    opaqueClasses.set(prototype, opaque);
  }
  return opaque;
}

/** Reflection does not show `#fields`, but the class's source does, compiled down or not. */
function usesPrivateFields(prototype: object | null): boolean {
  if (prototype === null) return false;
  const { constructor } = prototype as { constructor?: unknown };
  const source =
    typeof constructor === 'function' ? Function.prototype.toString.call(constructor) : '';
  return (
    /\bthis\.#|__classPrivateField|__private(Get|Add)/.test(source) ||
    usesPrivateFields(Object.getPrototypeOf(prototype) as object | null)
  );
}
