import type { Adapter, Backend, Clock } from '@taskq/core';
import { getOrCreate, sleep } from '@taskq/core/internal';

type Method = (...args: unknown[]) => unknown;

/**
 * Each call takes half of the round trip to arrive, and its answer the other half. The answer goes by
 * `callersClock`, since a caller that is frozen reads it late.
 */
export function overSlowLink<T extends object>(
  adapter: Adapter<T>,
  clock: Clock,
  roundTrip: number,
  callersClock: Clock = clock,
): Adapter<T> {
  function intercept<Part extends object>(target: Part): Part {
    const parts = new Map<string | symbol, object>();
    return new Proxy(target, {
      get(_, key) {
        const value = Reflect.get(target, key) as unknown;
        if (key === 'limits' || !(value instanceof Object)) return value;
        if (typeof value !== 'function') return getOrCreate(parts, key, () => intercept(value));
        const method = (value as Method).bind(target);
        if (key === 'close' || key === 'listen') return method;
        return async (...args: unknown[]) => {
          await sleep(clock, roundTrip / 2);
          const answer = await method(...args);
          await sleep(callersClock, roundTrip / 2);
          return answer;
        };
      },
    });
  }
  return roundTrip === 0 ? adapter : { open: (context) => intercept(adapter.open(context)) };
}

/** A call that puts a parked line's wake-up off arrives `delay` ms late, and other calls can overtake it. */
export function withLateRenewals(
  adapter: Adapter<Backend>,
  clock: Clock,
  delay: number,
): Adapter<Backend> {
  return {
    open(context) {
      const backend = adapter.open(context);
      const inner = backend.parking as NonNullable<Backend['parking']>;
      const parking: typeof inner = {
        async unpark(queue, requests, call) {
          if (requests.some(({ wakeIn }) => wakeIn > 1000)) await sleep(clock, delay);
          return inner.unpark(queue, requests, call);
        },
      };
      const limits = { ...backend.limits, maxCalls: 2 };
      const own: Record<PropertyKey, unknown> = { limits, parking };
      return new Proxy(backend, {
        get: (_, key): unknown => own[key] ?? Reflect.get(backend, key),
      });
    },
  };
}
