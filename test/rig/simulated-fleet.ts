import { Factory, type Adapter, type Backend, type Queue, type QueueOptions } from '@taskq/core';
import { memoryBackend, type MemoryBackendOptions } from '@taskq/memqueue';
import { Faults } from '../../packages/conformance/src/faults.ts';
import { VirtualClock } from '../../packages/memqueue/src/testing/virtual-clock.ts';

export const LEASE = 4000;

/** For `describe.each`: a store that keeps messages by id, and one that copies them. */
export const STORES: [string, MemoryBackendOptions][] = [
  ['memory', {}],
  ['memory like SQS', { like: 'sqs' }],
];

export interface SimulatedProcess {
  readonly factory: Factory;
  readonly queue: Queue;
  readonly faults: Faults;
}

/** Processes that share a memory backend and a virtual clock. Each one's calls can be made to fail. */
export class SimulatedFleet {
  readonly clock: VirtualClock = new VirtualClock(0);
  readonly logs: string[] = [];
  readonly backend: Adapter<Backend>;

  constructor(options: MemoryBackendOptions) {
    this.backend = memoryBackend(options);
  }

  /** With tasks, its consumer runs. `adapt` changes what the process sees of the backend. */
  boot(
    options: Partial<QueueOptions> = {},
    adapt: (backend: Backend) => Backend = (backend) => backend,
  ): SimulatedProcess {
    const faults = new Faults();
    const log = (_fields: object, message: string): void => void this.logs.push(message);
    const factory = new Factory({
      backend: faults.wrap({ open: (context) => adapt(this.backend.open(context)) }),
      clock: this.clock,
      logger: { warn: log, error: log },
    });
    const queue = factory.registerQueue({
      name: 'main',
      reservationTimeout: LEASE,
      waitTimeout: '365d',
      autoStart: options.tasks !== undefined,
      ...options,
    });
    return { factory, queue, faults };
  }

  /** Moves the clock until the promise has settled. */
  async settle<T>(promise: Promise<T>, step: number = 100): Promise<T> {
    const state = { isSettled: false };
    const watched = promise.finally(() => (state.isSettled = true));
    watched.catch(() => undefined);
    await this.clock.advance(0);
    for (let steps = 0; !state.isSettled; steps++) {
      if (steps > 100_000) throw new Error('It never settled');
      await this.clock.advance(step);
    }
    return watched;
  }
}
