import { noop } from '@taskq/core/internal';
import { defineTask, Factory, type Adapter, type AnyTask, type Backend, type Logger } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { onTestFinished } from 'vitest';
import { Faults } from '../../packages/conformance/src/faults.ts';
import { SettledClock } from './progress/settled-clock.ts';
import { overSlowLink } from './progress/slow-link.ts';

export const logger: Logger = { warn: noop, error: noop };

/** Time can pass on it while nothing runs, as it does for a process that is frozen. */
class FreezingClock extends SettledClock {
  frozenFor = 0;

  override now(): number {
    return super.now() + this.frozenFor;
  }

  override monotonic(): number {
    return this.now();
  }
}

export interface VirtualFactory {
  readonly clock: FreezingClock;
  readonly faults: Faults;
  readonly backend: Adapter<Backend>;
  readonly factory: Factory;
  /** A task that notes the args of each start, and takes `ms`. */
  readonly timed: (name: string, ms: number, options?: object) => [AnyTask, unknown[]];
}

/** A factory on memory and a virtual clock, which is closed when the test ends. */
export function setUp(like?: 'sqs' | 'ironmq', roundTrip = 0): VirtualFactory {
  const [clock, faults] = [new FreezingClock(0), new Faults()];
  const backend = faults.wrap(overSlowLink(memoryBackend({ like }), clock, roundTrip));
  const factory = new Factory({ backend, clock, logger });
  onTestFinished(() => (faults.clear(), clock.until(factory.close({ timeout: 0 }))));
  const timed: VirtualFactory['timed'] = (name, ms, options) => {
    const starts: unknown[] = [];
    const handler = (args: unknown): Promise<void> => {
      starts.push(args);
      return new Promise((end) => clock.setTimer(ms, end));
    };
    return [defineTask({ name, handler, ...options }), starts];
  };
  return { clock, faults, backend, factory, timed };
}

export interface VirtualFleet {
  readonly clock: SettledClock;
  /**
   * Opens another factory on the same backend, which is closed when the test ends. `override` gives the
   * members of the backend that are different for it.
   */
  readonly join: (roundTrip: number, override?: (backend: Backend) => Partial<Backend>) => Factory;
}

/** A memory backend on a virtual clock, which outlives the factories that use it. */
export function setUpFleet(like?: 'sqs' | 'ironmq'): VirtualFleet {
  const clock = new SettledClock(0);
  const backend = memoryBackend({ like }).open({ clock, logger, prefix: 'taskq' });
  const join: VirtualFleet['join'] = (roundTrip, override) => {
    const own = override?.(backend) ?? {};
    let isClosed = false;
    // As with a real connection, a call that has yet to arrive is lost at the close.
    const connection = new Proxy(backend, {
      get(_, key): unknown {
        if (key === 'volatile') return false;
        if (key === 'close') return async () => void (isClosed = true);
        const value: unknown = Reflect.get(own, key) ?? Reflect.get(backend, key);
        if (typeof value !== 'function') return value;
        return (...args: unknown[]): unknown =>
          isClosed ? new Promise(noop) : Reflect.apply(value, backend, args);
      },
    });
    const link = overSlowLink({ open: () => connection }, clock, roundTrip);
    const factory = new Factory({ backend: link, clock, logger });
    onTestFinished(() => clock.until(factory.close({ timeout: 0 })));
    return factory;
  };
  return { clock, join };
}
