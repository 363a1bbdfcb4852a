import type { StandardSchemaV1 } from '@standard-schema/spec';
import {
  defineBatchTask,
  defineTask,
  Factory,
  PermanentError,
  type Adapter,
  type AnyTask,
  type Backend,
  type Clock,
  type Consumer,
  type MonotonicClock,
  type Queue,
  type QueueOptions,
  type RateLimiter,
  type Timer,
} from '@taskq/core';
import { noop, sleep } from '@taskq/core/internal';
import { Faults } from '../../../packages/conformance/src/faults.ts';
import type { Ledger } from './ledger.ts';
import { isLimited, type QueueMix, type TaskMix } from './mix.ts';
import type { Outage } from './outages.ts';
import { numberIn, type ProcessRecord } from './records.ts';
import { overSlowLink } from './slow-link.ts';

export interface ProcessParts {
  readonly ledger: Ledger;
  readonly record: ProcessRecord;
  readonly clock: Clock;
  readonly backend: Adapter<Backend>;
  readonly limiters: ReadonlyMap<QueueMix, RateLimiter>;
}

export function layoutOf({ groups, priorities }: QueueMix): Partial<QueueOptions> {
  if (!groups) return { priorities };
  const { ordered, concurrency, rate, isStored } = groups;
  return { groups: isStored ? { ordered } : { ordered, concurrency, rate }, priorities };
}

/** A factory with the mix's queues and tasks, whose handlers tell the ledger what they do. */
export class WorkerProcess {
  readonly record: ProcessRecord;
  /** By how many ms its date is ahead. */
  dateOffset = 0;
  readonly #parts: ProcessParts;
  readonly #faults = new Faults();
  readonly #factory: Factory;
  readonly #consumer: Consumer;
  readonly #clock: MonotonicClock;
  #frozenUntil = 0;

  constructor(parts: ProcessParts) {
    const { ledger, record, clock, backend } = parts;
    const { queues, strict } = ledger.mix;
    this.record = record;
    this.#parts = parts;
    this.#clock = {
      now: () => clock.now() + this.dateOffset,
      monotonic: () => clock.now(),
      setTimer: (delay, callback) => this.#setTimer(delay, callback),
    };
    this.#factory = new Factory({
      backend: this.#faults.wrap(overSlowLink(backend, clock, ledger.mix.roundTrip, this.#clock)),
      clock: this.#clock,
      logger: { warn: noop, error: noop },
    });
    const [first, second] = queues.map((queue) => this.#register(queue));
    const weights = Object.fromEntries(queues.map(({ name, weight }) => [name, weight]));
    this.#consumer = second
      ? this.#factory.createConsumer({ queues: weights, strict, ...record.pool })
      : (first as Queue).consumer;
    for (const name of ['paused', 'resumed'] as const) {
      this.#consumer.on(name, ({ reason, task }: { reason: string; task?: string | undefined }) => {
        if (reason === 'errors') ledger.breakerChanged(record, task, name === 'paused');
      });
    }
  }

  start(): Promise<void> {
    return this.#consumer.start();
  }

  async stop(timeout: number): Promise<void> {
    this.record.state = 'stopping';
    await this.#consumer.stop({ timeout });
    await this.#factory.close({ timeout: 1000 });
    this.record.state = 'gone';
  }

  beginOutage({ methods, fault, queue }: Outage): void {
    for (const method of methods) this.#faults.plan(method, fault, Infinity, queue?.name);
  }

  endOutage(): void {
    this.#faults.clear();
  }

  /** At its next call of the method, its timers stop for `length` ms, and it reads no answer. */
  freezeAt(method: string, length: number): void {
    const { ledger } = this.#parts;
    this.#faults.choose = (called): undefined => {
      if (called !== method) return;
      this.#faults.choose = undefined;
      this.#frozenUntil = ledger.now + length;
      for (const queue of ledger.mix.queues) ledger.queue(queue).outageEndsAt = this.#frozenUntil;
    };
  }

  /** From now on no call of it reaches the backend, and no handler of it ends. */
  async crash(): Promise<void> {
    this.#parts.ledger.crash(this.record);
    this.#faults.plan('*', 'hang');
    await this.#factory.stopConsumers({ timeout: 0 });
    await this.#factory.close({ timeout: 0 });
  }

  #setTimer(delay: number, callback: () => void): Timer {
    const { clock } = this.#parts;
    let timer = clock.setTimer(delay, () => {
      const frozenFor = this.#frozenUntil - clock.now();
      if (frozenFor > 0) timer = clock.setTimer(frozenFor, callback);
      else callback();
    });
    return { cancel: () => timer.cancel() };
  }

  #register(queue: QueueMix): Queue {
    const { ledger, record, limiters } = this.#parts;
    const { tasks, lease, pauseErrorsThreshold } = ledger.mix;
    return this.#factory.registerQueue({
      name: queue.name,
      tasks: tasks.filter((task) => task.queue === queue).map((task) => this.#define(task)),
      ...layoutOf(queue),
      workerLimit: queue.concurrency,
      ...(queue.ownLimiter ? { rateLimiter: limiters.get(queue) } : { rateLimit: queue.rate }),
      reservationTimeout: lease,
      pauseErrorsThreshold,
      ...record.pool,
    });
  }

  #define(task: TaskMix): AnyTask {
    const { name, retryLimit, concurrency, rate, batch } = task;
    const keyOf = (args: string): number => this.#parts.ledger.message(numberIn(args)).key;
    const key = task.keys > 1 ? keyOf : undefined;
    const limit = isLimited(task) ? { key, concurrency, rate } : undefined;
    const common = { name, retryLimit, minBackoff: 100, limit, schema: this.#schemaOf(task) };
    if (!batch) {
      return defineTask<string>({
        ...common,
        handler: async (args, { attempt, signal }) => {
          const [error] = await this.#run([{ args, attempt }], signal);
          if (error) throw error;
        },
      });
    }
    return defineBatchTask<string>({
      ...common,
      ...batch,
      groupBy: key,
      handler: async (items, { signal }) => {
        const errors = await this.#run(items, signal);
        for (const [index, error] of errors.entries()) if (error) items[index]?.fail(error);
      },
    });
  }

  #schemaOf({ schemaTime, schemaHasRounds }: TaskMix): StandardSchemaV1<string> | undefined {
    if (schemaTime === undefined) return undefined;
    const validate = async (value: unknown): Promise<{ value: string }> => {
      const elapsed = schemaHasRounds ? this.#parts.clock.now() % schemaTime : 0;
      await sleep(this.#clock, schemaTime - elapsed);
      return { value: value as string };
    };
    return { '~standard': { version: 1, vendor: 'model', validate } };
  }

  /** Gives each item's error, if it has one. */
  async #run(
    given: readonly { args: string; attempt: number }[],
    signal: AbortSignal,
  ): Promise<(Error | undefined)[]> {
    const { ledger, record } = this.#parts;
    const isGone = (): boolean => record.state === 'gone';
    if (isGone()) return new Promise(noop);
    const items = given.map(({ args, attempt }) => {
      const message = ledger.message(numberIn(args));
      return { message, attempt, isFirst: message.starts === 0 };
    });
    const run = ledger.start(record, items, signal);
    await sleep(this.#clock, items[0]?.message.duration ?? 0, signal);
    const { windDown } = run.line.task;
    if (windDown && signal.aborted) await sleep(this.#clock, windDown);
    ledger.end(run);
    if (isGone()) return new Promise(noop);
    signal.throwIfAborted();
    return run.items.map(({ outcome }) => {
      if (outcome === 'succeeded') return undefined;
      return outcome === 'permanent' ? new PermanentError('Planned') : new Error('Planned');
    });
  }
}
