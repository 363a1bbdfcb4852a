import { BackendError, type Adapter } from '@taskq/core';
import { getOrCreate } from '@taskq/core/internal';

/**
 * `refuse` fails before the call is made, `drop reply` after it, and `hang` never answers. `block` is
 * a refusal that holds up no other call, and `hang after` makes the call and never answers. `ignore`
 * answers without making the call. With a promise, the call arrives late: once that has resolved.
 * `break` fails without making the call, and leaves it open whether that was made. With
 * `answersAfter`, the call is made, and its answer waits for the promise that this then returns.
 */
export type Fault =
  | 'refuse'
  | 'block'
  | 'break'
  | 'drop reply'
  | 'hang'
  | 'hang after'
  | 'ignore'
  | Promise<unknown>
  | { readonly answersAfter: () => Promise<unknown> };

type Method = (...args: unknown[]) => Promise<unknown>;

/** Makes an adapter fail on command. Methods are named as in `add`, `byId.bury` or `slots.sync`. */
export class Faults {
  readonly #planned = new Map<string, { fault: Fault; times: number; queue: string | undefined }>();
  readonly #calls = new Map<string, number>();

  /** Is asked about each call, before the plans are. */
  choose: ((method: string) => Fault | undefined) | undefined = undefined;

  /** With `'*'`, all methods fail. With a queue, only the calls about it do. */
  plan(method: string, fault: Fault, times: number = Infinity, queue?: string): void {
    this.#planned.set(method, { fault, times, queue });
  }

  clear(): void {
    this.#planned.clear();
  }

  calls(method: string): number {
    return this.#calls.get(method) ?? 0;
  }

  wrap<T extends object>(adapter: Adapter<T>): Adapter<T> {
    return { open: (context) => this.#intercept(adapter.open(context), '') };
  }

  #intercept<T extends object>(target: T, path: string): T {
    const parts = new Map<string, object>();
    return new Proxy(target, {
      get: (_, key) => {
        const value = Reflect.get(target, key) as unknown;
        if (typeof key !== 'string' || ['close', 'limits', 'listen'].includes(key)) {
          return typeof value === 'function' ? (value as Method).bind(target) : value;
        }
        if (typeof value === 'function') {
          return (...args: unknown[]) =>
            this.#call(path + key, args[0], () => (value as Method).apply(target, args));
        }
        if (!(value instanceof Object)) return value;
        const inner = key === 'coordinator' ? '' : `${path}${key}.`;
        return getOrCreate(parts, key, () => this.#intercept(value, inner));
      },
    });
  }

  async #call(method: string, queue: unknown, real: () => Promise<unknown>): Promise<unknown> {
    this.#calls.set(method, this.calls(method) + 1);
    const fault = this.choose?.(method) ?? this.#takePlanned(method, queue);
    if (!fault) return real();
    if (fault instanceof Promise) return fault.then(real);
    if (typeof fault === 'object') return real().finally(fault.answersAfter);
    if (fault === 'ignore') return undefined;
    if (fault === 'hang') return new Promise(() => undefined);
    if (fault === 'refuse') throw new BackendError('Planned outage', { applied: 'no' });
    if (fault === 'block') throw new BackendError('Planned lock', { applied: 'no', blocked: true });
    if (fault === 'break') throw new BackendError('Planned break of a connection');
    await real();
    if (fault === 'hang after') return new Promise(() => undefined);
    throw new BackendError('Planned loss of a reply');
  }

  #takePlanned(method: string, queue: unknown): Fault | undefined {
    const plan = this.#planned.get(method) ?? this.#planned.get('*');
    const applies = plan && (plan.queue === undefined || plan.queue === queue) && plan.times-- > 0;
    return applies ? plan.fault : undefined;
  }
}
