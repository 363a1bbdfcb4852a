import type { Backend, Coordinator } from '@taskq/core';
import { encodeEnvelope, idSequence, noop, packValue } from '@taskq/core/internal';
import { onTestFinished } from 'vitest';
import { Faults } from '../../packages/conformance/src/faults.ts';
import type { Meta } from '../../packages/core/src/codec/envelope.ts';
import { Job } from '../../packages/core/src/consumer/job.ts';
import { Caller } from '../../packages/core/src/store/caller.ts';
import { CoordinatorScope } from '../../packages/core/src/store/coordinator-scope.ts';
import { Layout } from '../../packages/core/src/store/layout.ts';
import type { MessageStore } from '../../packages/core/src/store/message-store.ts';
import { openStore } from '../../packages/core/src/store/open-store.ts';
import { memoryBackend, type MemoryBackendOptions } from '../../packages/memqueue/src/backend.ts';
import { VirtualClock } from '../../packages/memqueue/src/testing/virtual-clock.ts';

export { VirtualClock };

export interface Workbench {
  readonly clock: VirtualClock;
  readonly faults: Faults;
  readonly caller: Caller;
  readonly backend: Backend;
  readonly store: MessageStore;
  readonly scope: CoordinatorScope;
  readonly nextId: () => string;
  /** Takes errors, and keeps them in `errors`. */
  readonly report: (error: Error) => void;
  readonly errors: Error[];
  /** Adds a message, and gives its id. */
  readonly add: (task?: string, args?: unknown, meta?: Meta) => Promise<string>;
  /** Adds a message, and reserves it. */
  readonly hold: (task?: string, args?: unknown, meta?: Meta) => Promise<Job>;
}

/** A store and a coordinator on memory, for testing one part of the core. Its clock stands still. */
export function workbench(options?: MemoryBackendOptions, lease: number = 30_000): Workbench {
  const [clock, faults, errors] = [new VirtualClock(0), new Faults(), [] as Error[]];
  const context = { clock, logger: { warn: noop, error: noop }, prefix: undefined };
  const backend = faults.wrap(memoryBackend(options)).open(context);
  const caller = new Caller(clock, 10_000);
  onTestFinished(() => caller.close());
  const report = (error: Error): void => void errors.push(error);
  const scope = new CoordinatorScope(backend.coordinator as Coordinator, 'main', caller, report);
  const nextId = idSequence();
  const config = { name: 'main', groups: undefined, priorities: undefined };
  const store = openStore({
    backend,
    caller,
    queue: 'main',
    config,
    layout: new Layout({ backend, caller, config, prefix: undefined, isRegistered: () => false }),
    coordinator: { scope, require: () => scope },
    lease,
    nextId,
    onRetry: report,
  });

  const envelopeOf = (task = 'job', args?: unknown, meta: Meta = {}): Job['envelope'] => ({
    id: nextId(),
    task,
    args: packValue(args, 'args'),
    addedAt: 0,
    meta,
  });
  const put = async (envelope: Job['envelope']): Promise<string> => {
    await store.add({ id: envelope.id, body: encodeEnvelope(envelope), delay: 0 });
    return envelope.id;
  };
  const add: Workbench['add'] = (...given) => put(envelopeOf(...given));
  const hold: Workbench['hold'] = async (...given) => {
    const envelope = envelopeOf(...given);
    await put(envelope);
    const [delivery] = await store.reserve({ max: 1, wait: 0, interrupt: AbortSignal.any([]) });
    if (!delivery) throw new Error('The message was not delivered');
    return new Job(delivery, envelope, clock.monotonic(), clock.monotonic() + lease);
  };
  return { clock, faults, caller, backend, store, scope, nextId, report, errors, add, hold };
}
