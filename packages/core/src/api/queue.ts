import { cancelRequest } from '../adds/cancel.ts';
import { packValue } from '../codec/args.ts';
import type { ManualConsumer } from '../consumer/manual-consumer.ts';
import { Inspector, type InspectorParts } from '../inspector/inspector.ts';
import type { Consumer } from '../model/consumer.ts';
import { closedError } from '../model/errors.ts';
import type { Middleware, Queue } from '../model/interfaces.ts';
import type { AddOptions, AddResult, RequestOptions } from '../model/options/add.ts';
import type { ReservedMessage, ReserveOptions } from '../model/reserved-message.ts';
import type { Schedule, ScheduleOptions } from '../model/schedule.ts';
import { applySchema } from '../model/schema.ts';
import { Claims } from '../once/claims.ts';
import { addMany } from '../producer/add-many.ts';
import { request, type RequestParts } from '../producer/request.ts';
import { resolveSchedule } from '../schedules/plan.ts';
import { Ticker, type TickerParts } from '../schedules/ticker.ts';
import { noop } from '../util/async.ts';
import { buildManualConsumer } from './build-feed.ts';
import type { FactoryParts } from './factory-parts.ts';
import { attachInternals } from './internals.ts';
import { QueueDirectory, type QueueParts } from './queue-parts.ts';

export class RegisteredQueue extends Inspector implements Queue {
  readonly consumer: Consumer;
  readonly #factory: FactoryParts;
  readonly #directory: QueueDirectory;
  readonly #parts: QueueParts;
  #manualConsumer: ManualConsumer | undefined;

  constructor(
    factory: FactoryParts,
    directory: QueueDirectory,
    parts: QueueParts,
    consumer: Consumer,
  ) {
    super(inspectorPartsOf(factory, parts));
    this.consumer = consumer;
    this.#factory = factory;
    this.#directory = directory;
    this.#parts = parts;
    attachInternals(this, { factory, parts });
  }

  add(task: unknown, args?: unknown, options?: AddOptions): Promise<AddResult> {
    return this.#parts.producer.add(task, args, options);
  }

  addMany(task: unknown, argsList: readonly unknown[], options?: unknown): Promise<AddResult[]> {
    const { producer, store } = this.#parts;
    const { pendingAdds } = this.#factory;
    return addMany({ producer, pendingAdds, limits: store.limits }, task, argsList, options);
  }

  request<Result>(task: unknown, args?: unknown, options?: RequestOptions): Promise<Result> {
    const { producer, coordinator, forwardedRequests } = this.#parts;
    const { inbox, lifecycle, clock, nextId } = this.#factory;
    const parts: RequestParts = {
      queue: this.name,
      producer,
      openInbox() {
        coordinator.require('request');
        if (!lifecycle.acceptsAdds) throw closedError();
        return inbox.open();
      },
      cancel: async (message) => {
        const [, forwardedTo] = await Promise.all([
          cancelRequest(this.#parts, message),
          forwardedRequests?.abort(message),
        ]);
        if (forwardedTo) await cancelRequest(this.#directory.named(forwardedTo), message);
      },
      clock,
      nextId,
    };
    return request(parts, task, args, options) as Promise<Result>;
  }

  schedule(task: unknown, args: unknown, options: ScheduleOptions): Schedule {
    const { config, producer, coordinator, caller, report } = this.#parts;
    const { schedules, lifecycle, clock, nextId } = this.#factory;
    if (lifecycle.closing) throw closedError();
    const { name, definition } = producer.target(task);
    const plan = resolveSchedule(this.name, name, options, clock.now());
    const scope = coordinator.require('schedule');
    const packedArgs = packValue(args, 'args');
    // An asynchronous schema reports at the first tick.
    if (definition) void Promise.resolve(applySchema(definition, args)).catch(noop);
    const parts: TickerParts = {
      scope,
      claims: new Claims({ scope, caller, nextId, report }),
      add: (tickArgs, settings) => producer.add(task, tickArgs, undefined, settings),
      addTimeout: config.addTimeout,
      lifecycle,
      clock,
      nextId,
      report,
    };
    return schedules.start(plan.info, () => new Ticker(parts, plan, packedArgs));
  }

  reserve(count: number, options?: ReserveOptions): Promise<ReservedMessage[]> {
    this.#manualConsumer ??= buildManualConsumer(this.#parts, this.#factory.logger);
    return this.#manualConsumer.reserve(count, options);
  }

  use(middleware: Middleware): this {
    this.#parts.middleware.use(middleware);
    return this;
  }
}

export function inspectorPartsOf(
  { workers, lifecycle }: FactoryParts,
  parts: QueueParts,
): InspectorParts {
  return { ...parts, tasks: parts.config.tasks, workers, lifecycle };
}
