import assert from 'node:assert/strict';
import {
  Factory,
  type Adapter,
  type AdapterContext,
  type Backend,
  type Call,
  type Clock,
  type Consumer,
  type ConsumerEvents,
  type Coordinator,
  type Delivery,
  type NewMessage,
  type Queue,
  type QueueOptions,
} from '@taskq/core';
import { noop, randomId, systemClock } from '@taskq/core/internal';
import { Faults } from './faults.ts';
import { eventually, only, Recorder } from './record.ts';

export interface ConformanceTarget {
  /**
   * The backend to test. The suite opens it many times, and all those instances must see the same
   * messages.
   */
  backend: Adapter<Backend>;
  /**
   * The coordinator to test, whose instances must also share their state. If there is none, the
   * cases check that the features that need one are refused.
   * @default the backend's own
   */
  coordinator?: Adapter<Coordinator>;
  /**
   * How many milliseconds late something may happen. Nothing may ever happen early.
   * @default 600
   */
  tolerance?: number;
}

/** What a target declares. */
export interface Abilities {
  readonly byId: boolean;
  readonly claims: boolean;
  readonly reportsReplaced: boolean;
  readonly approximate: boolean;
  readonly sizeLimit: boolean;
  /** The backend keeps groups itself. */
  readonly groups: boolean;
  /** These four say whether the feature is accepted, in whatever way it is done. */
  readonly acceptsGroups: boolean;
  readonly groupLimits: boolean;
  readonly ordered: boolean;
  readonly priorities: boolean;
  readonly parking: boolean;
  readonly transactions: boolean;
  readonly coordinator: boolean;
  readonly journals: boolean;
  readonly tallies: boolean;
  readonly archives: boolean;
  readonly returnsTokens: boolean;
  readonly returnsBookings: boolean;
}

export interface Case {
  readonly name: string;
  /** Without it, the case is for every target. */
  readonly when?: (abilities: Abilities) => boolean;
  readonly run: (trial: Trial) => Promise<void>;
}

/** A call that is never given up. */
export const CALL: Call = {
  get signal() {
    return new AbortController().signal;
  },
};

function contextFor(prefix: string): AdapterContext {
  return { clock: systemClock, logger: { warn: noop, error: noop }, prefix };
}

export function abilitiesOf(target: ConformanceTarget): Abilities {
  const backend = target.backend.open(contextFor('conformance'));
  const given = target.coordinator?.open(contextFor('conformance'));
  const coordinator = given ?? backend.coordinator;
  void backend.close();
  void given?.close();
  const groups = backend.groups !== undefined;
  return {
    groups,
    acceptsGroups: groups || backend.fairQueues === true,
    groupLimits: groups || (backend.fairQueues === true && coordinator !== undefined),
    ordered: groups || (backend.fifoQueues === true && coordinator !== undefined),
    priorities: groups || (backend.findQueue !== undefined && !backend.byId),
    parking: backend.parking !== undefined,
    transactions: backend.transactions !== undefined,
    byId: backend.byId !== undefined,
    claims: backend.claims === true,
    reportsReplaced: backend.claims === true && backend.reportsReplaced === true,
    approximate: backend.approximate,
    coordinator: coordinator !== undefined,
    journals: coordinator?.journals !== undefined,
    tallies: coordinator?.tallies !== undefined,
    archives: coordinator?.archives !== undefined,
    returnsTokens: coordinator?.rates.returnTokens !== undefined,
    returnsBookings: coordinator?.rates.returnBookings !== undefined,
    sizeLimit: backend.limits.maxBytes < 8 * 1024 * 1024,
  };
}

/** One case's private queue, and all that the case opens. */
export class Trial {
  readonly name: string = 'main';
  readonly prefix: string = `conformance-${randomId()}`;
  /** For direct calls. The planned faults do not reach it. */
  readonly backend: Backend;
  /** The shortest lease that is sure to be honoured. */
  readonly lease: number;
  readonly tolerance: number;
  /** What the factories have logged. */
  readonly logs: string[] = [];

  readonly #target: ConformanceTarget;
  readonly #factories: Factory[] = [];
  readonly #opened: { close(): Promise<void> }[] = [];

  constructor(target: ConformanceTarget) {
    this.#target = target;
    this.backend = this.openBackend();
    this.lease = Math.max(1000, this.backend.limits.minLease);
    this.tolerance = target.tolerance ?? 600;
  }

  openBackend(prefix: string = this.prefix): Backend {
    const backend = this.#target.backend.open(contextFor(prefix));
    this.#opened.push(backend);
    return backend;
  }

  /** A new connection to the coordinator, for direct calls. */
  coordinator(): Coordinator {
    const given = this.#target.coordinator?.open(contextFor(this.prefix));
    if (given) this.#opened.push(given);
    return given ?? this.openBackend().coordinator ?? assert.fail('There is no coordinator');
  }

  /** What the coordinator has under these keys, for the case's queue. */
  records(...keys: string[]): Promise<(Buffer | undefined)[]> {
    return this.coordinator().records.exchange(
      this.name,
      keys.map((key) => ({ key })),
      CALL,
    );
  }

  /** Each factory stands for one process. */
  factory(faults?: Faults, clock?: Clock): Factory {
    const log = (_fields: object, message: string): void => void this.logs.push(message);
    const { backend, coordinator } = this.#target;
    const factory = new Factory({
      backend: faults?.wrap(backend) ?? backend,
      coordinator: coordinator && (faults?.wrap(coordinator) ?? coordinator),
      prefix: this.prefix,
      clock,
      logger: { warn: log, error: log },
    });
    this.#factories.push(factory);
    return factory;
  }

  /** The case's queue, by default in a new factory. */
  queue(options: Partial<QueueOptions> = {}, factory: Factory = this.factory()): Queue {
    return factory.registerQueue({ name: this.name, waitTimeout: '1s', ...options });
  }

  /** The case's queue, in a factory whose calls fail on command. */
  faultyQueue(options?: Partial<QueueOptions>): { queue: Queue; faults: Faults } {
    const faults = new Faults();
    return { queue: this.queue(options, this.factory(faults)), faults };
  }

  events<Name extends keyof ConsumerEvents>(
    source: Queue | Consumer,
    name: Name,
  ): Recorder<ConsumerEvents[Name]> {
    const recorder = new Recorder<ConsumerEvents[Name]>();
    ('consumer' in source ? source.consumer : source).on(name, recorder.push);
    return recorder;
  }

  /** Stores bodies through the backend alone. */
  async store(...messages: (string | (Partial<NewMessage> & { id: string }))[]): Promise<void> {
    const filled = messages
      .map((message) => (typeof message === 'string' ? { id: message } : message))
      .map((message) => ({ body: Buffer.from(message.id), delay: 0, ...message }));
    const outcomes = await this.backend.add(this.name, filled, CALL);
    assert.deepEqual(
      outcomes,
      filled.map(() => 'stored'),
    );
  }

  poll(max: number, wait: number, lease: number = 60_000): Promise<Delivery[]> {
    const request = { max: Math.min(max, this.backend.limits.maxBatch), wait, lease };
    return this.backend.reserve(this.name, { ...request, interrupt: CALL.signal }, CALL);
  }

  /** Reserves exactly `count` messages through the backend alone, however many calls that takes. */
  async reserve(count: number, lease?: number): Promise<Delivery[]> {
    const deliveries: Delivery[] = [];
    await eventually(async () => {
      deliveries.push(...(await this.poll(count - deliveries.length, 5000, lease)));
      assert.equal(deliveries.length, count);
    });
    return deliveries;
  }

  async reserveOne(lease?: number): Promise<Delivery> {
    return only(await this.reserve(1, lease));
  }

  async assertNoneReady(): Promise<void> {
    assert.deepEqual(await this.poll(1, this.backend.approximate ? 1000 : 0), []);
  }

  /** The counts that are not given must be 0. What the backend cannot tell is not compared. */
  assertCounts(
    queue: Queue,
    expected: Partial<Record<'ready' | 'delayed' | 'running' | 'dead', number>>,
    when: 'now' | 'soon' = 'now',
  ): Promise<void> {
    const check = async (): Promise<void> => {
      const { ready, delayed, running, dead } = await queue.counts();
      const wanted = { ready: 0, delayed: 0, running: 0, dead: 0, ...expected };
      // A backend that knows only its size gives that as `ready`.
      if (delayed === null && running === null) {
        const size = wanted.ready + wanted.delayed + wanted.running;
        assert.deepEqual({ ready, dead }, { ready: size, dead: wanted.dead });
      } else {
        assert.deepEqual({ ready, delayed, running, dead }, wanted);
      }
    };
    return this.backend.approximate || when === 'soon' ? eventually(check) : check();
  }

  /** Asserts that `time` is from `expected` ms after `start` up to a little later. */
  assertAfter(
    start: number | undefined,
    time: number | undefined,
    expected: number,
    slack = 0,
  ): void {
    const elapsed = (time ?? NaN) - (start ?? NaN);
    // A backend that counts seconds rounds up.
    const rounding = this.backend.limits.maxDelay < Infinity && expected > 0 ? 1000 : 0;
    const latest = expected + slack + rounding + this.tolerance;
    assert.ok(
      elapsed >= expected && elapsed <= latest,
      `${elapsed} ms is not ${expected}–${latest}`,
    );
  }

  async end(): Promise<void> {
    await Promise.all(this.#factories.map((factory) => factory.stopConsumers({ timeout: 0 })));
    await Promise.all(this.#factories.map((factory) => factory.close({ timeout: 0 })));
    await Promise.all(this.#opened.map((adapter) => adapter.close()));
  }
}
