import { Factory, type QueueOptions } from '@taskq/core';
import { encodeEnvelope, noop, packValue, runtimeOf } from '@taskq/core/internal';
import { onTestFinished } from 'vitest';
import type { Meta } from '../../packages/core/src/codec/envelope.ts';
import { Job } from '../../packages/core/src/consumer/job.ts';
import type { QueueRuntime } from '../../packages/core/src/runtime.ts';
import { Faults } from '../../packages/conformance/src/faults.ts';
import { memoryBackend, type MemoryBackendOptions } from '../../packages/memqueue/src/backend.ts';
import { VirtualClock } from '../../packages/memqueue/src/testing/virtual-clock.ts';

export { VirtualClock };

export interface Workbench {
  readonly queue: QueueRuntime;
  readonly clock: VirtualClock;
  readonly faults: Faults;
  /** What the queue has reported. */
  readonly errors: Error[];
  /** Adds a message, and reserves it. */
  readonly hold: (task?: string, args?: unknown, meta?: Meta) => Promise<Job>;
}

/** A queue's runtime with no consumer, for testing one part of the core. Its clock stands still. */
export function workbench(
  options?: Partial<QueueOptions>,
  backend?: MemoryBackendOptions,
): Workbench {
  const [clock, faults, errors] = [new VirtualClock(0), new Faults(), [] as Error[]];
  const logger = { warn: noop, error: noop };
  const factory = new Factory({ backend: faults.wrap(memoryBackend(backend)), clock, logger });
  onTestFinished(() => factory.close({ timeout: 0 }));
  const queue = runtimeOf(factory.registerQueue({ name: 'main', ...options }), 'The queue');
  queue.reporter.listeners.add((error) => errors.push(error));

  async function hold(task = 'job', args?: unknown, meta: Meta = {}): Promise<Job> {
    const envelope = {
      id: queue.factory.nextId(),
      task,
      args: packValue(args, 'args'),
      addedAt: 0,
      meta,
    };
    await queue.store.add({ id: envelope.id, body: encodeEnvelope(envelope), delay: 0 });
    const [delivery] = await queue.store.reserve({
      max: 1,
      wait: 0,
      interrupt: AbortSignal.any([]),
    });
    if (!delivery) throw new Error('The message was not delivered');
    const job = new Job(delivery, envelope, clock.now());
    job.task = queue.config.tasks.get(task) ?? job.task;
    return job;
  }
  return { queue, clock, faults, errors, hold };
}
