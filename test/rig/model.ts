import {
  defineTask,
  Factory,
  type GroupLimits,
  type GroupOptions,
  type Queue,
  type QueueOptions,
  type StepContext,
  type WorkflowInfo,
} from '@taskq/core';
import { sleep } from '@taskq/core/internal';
import { memoryBackend } from '@taskq/memqueue';
import { Faults } from '../../packages/conformance/src/faults.ts';
import { VirtualClock } from '../../packages/memqueue/src/testing/virtual-clock.ts';
import { TrueLeases } from './model-leases.ts';
import { Ledger, RETRY_LIMIT, type Plan, type Rules } from './model-ledger.ts';
import {
  breakCalls,
  cutOff,
  delayAnswers,
  delayCalls,
  dropReplies,
  LEASE,
  refuseCalls,
  type MishapParts,
} from './model-mishaps.ts';
import { Observer } from './model-observer.ts';
import { retrySharedId, reviveDead } from './model-reviver.ts';
import { modelWorkflow, randomArgs, type WorkflowArgs } from './model-workflow.ts';
import type { Random } from './random.ts';

const DEBOUNCE = 400;
const DEBOUNCES = [undefined, undefined, 'key', 'id'] as const;
const GROUPS: readonly (GroupOptions | undefined)[] = [
  undefined,
  undefined,
  {},
  { ordered: true },
  { ordered: true },
  { concurrency: 2 },
  { rate: { limit: 1, per: 1000 } },
];
/** With a daily rate, the group is stranded unless later limits reach it. */
const OWN_LIMITS = [
  null,
  { concurrency: 1 },
  { concurrency: 3 },
  { rate: { limit: 1, per: 86_400_000 } },
];
const LAST_LIMITS = [null, { rate: { limit: 2, per: 1000 } }];
const silent = { warn: () => undefined, error: () => undefined };

interface Process {
  readonly factory: Factory;
  readonly queue: Queue;
  readonly faults: Faults;
  /** Aborts when the process crashes. */
  readonly life: AbortController;
}

/** What few histories would have by chance. */
export interface Theme {
  /** Workflows on SQS are debounced under one id. */
  readonly sharesId: boolean;
  /** A process's calls can be under way for longer than its leases last. */
  readonly hasLateCalls: boolean;
  /** One kind of call can break for longer than a lease, while the others work. */
  readonly hasBrokenCalls: boolean;
  /** A call can take effect at once, and be answered late. */
  readonly hasLateAnswers: boolean;
  /** An operator purges the queue now and then. */
  readonly hasPurges: boolean;
}

/** One random history of a small fleet on the virtual clock. It throws if a promise is broken. */
export class Model {
  readonly #random: Random;
  readonly #clock = new VirtualClock(0);
  readonly #backend: ReturnType<typeof memoryBackend>;
  readonly #rules: Rules;
  readonly #isLikeSqs: boolean;
  readonly #isLikePostgres: boolean;
  readonly #hasWorkflows: boolean;
  readonly #debounce: Plan['debounce'];
  readonly #revives: boolean;
  readonly #keepsDone: boolean;
  readonly #hasPurges: boolean;
  readonly #rareMishaps: readonly ((parts: MishapParts) => unknown)[];
  readonly #observer: Observer;
  readonly #ledger: Ledger;
  readonly #fleet: Process[];
  /** An operator's, which meets no faults. */
  readonly #control: Process;
  readonly #pending: Promise<unknown>[] = [];

  constructor(random: Random, theme: Theme) {
    const { sharesId, hasLateCalls, hasBrokenCalls, hasLateAnswers, hasPurges } = theme;
    const like = sharesId ? 'sqs' : random.pick([undefined, 'sqs', 'sqs', 'postgres'] as const);
    const consumers = random.between(hasLateCalls || hasLateAnswers ? 2 : 1, 3);
    const groups = random.pick(sharesId ? GROUPS.filter((each) => !each?.ordered) : GROUPS);
    this.#isLikeSqs = like === 'sqs';
    this.#isLikePostgres = like === 'postgres';
    this.#hasWorkflows =
      sharesId ||
      (random.chance(hasLateCalls || hasPurges ? 0.8 : 0.4) &&
        !(this.#isLikeSqs && groups?.ordered));
    this.#debounce = this.#hasWorkflows
      ? random.pick(sharesId ? (['id'] as const) : DEBOUNCES)
      : undefined;
    this.#revives = this.#hasWorkflows && random.chance(0.5);
    this.#keepsDone = random.chance(0.5);
    this.#rareMishaps = [
      ...(hasLateCalls ? [delayCalls] : []),
      ...(hasBrokenCalls ? [breakCalls] : []),
      ...(hasBrokenCalls && this.#revives
        ? [(parts: MishapParts) => this.#reviveAmidOutage(parts)]
        : []),
      ...(hasLateAnswers ? [delayAnswers] : []),
    ];
    this.#hasPurges = hasPurges;
    this.#random = random;
    this.#backend = memoryBackend({ like });
    this.#rules = {
      faulty: this.#rareMishaps.length > 0 || random.chance(0.6),
      isSlow: this.#rareMishaps.length > 0,
      ordered: consumers === 1 && !this.#isLikeSqs,
      consumers,
      hasCopies: this.#isLikeSqs,
      groups,
      priorities:
        !(this.#isLikeSqs && groups?.ordered) && random.chance(0.4) ? ['high', 'low'] : undefined,
      workerLimit: random.pick([undefined, 1, 3]),
      keyLimit: random.pick([undefined, undefined, 1]),
      rate: random.pick([undefined, { limit: 3, per: 2000, even: random.chance(0.5) }]),
    };
    this.#ledger = new Ledger(this.#rules, this.#clock);
    this.#control = this.#boot(false);
    this.#observer = new Observer(this.#control.queue, this.#ledger, random.chance(0.5));
    this.#fleet = Array.from({ length: consumers }, () => this.#boot(true));
  }

  async run(): Promise<void> {
    for (let steps = this.#random.between(5, 25); steps > 0; steps--) {
      await this.#step();
      await this.#clock.advance(this.#random.pick([0, 0, 10, 300, 2500]));
      if (this.#hasWorkflows) await this.#listWorkflows();
    }
    for (const { faults } of this.#fleet) {
      faults.clear();
      faults.choose = undefined;
    }
    await this.#settle(Promise.all(this.#pending));
    await this.#setPaused(false);
    await this.#setGroupPaused(false);
    await this.#setGroupLimits(this.#random.pick(LAST_LIMITS));
    await Promise.all(this.#fleet.map(({ queue }) => queue.consumer.start()));
    // A purged queue looks empty while the runs of its messages still go on.
    if (this.#hasPurges) await this.#clock.advance(2 * LEASE);
    await this.#runDry(this.#revives);
    if (this.#revives && this.#debounce === 'id') {
      await this.#settle(retrySharedId(this.#control.queue, this.#ledger));
      await this.#runDry(false);
    }

    const { items } = await this.#control.queue.dead.list({ limit: 1000 });
    const dead = items
      .filter(({ task }) => task === 'work' || task === 'flow')
      .map(({ args }) => (typeof args === 'number' ? args : (args as WorkflowArgs).n));
    this.#ledger.close(new Set(dead));
    // The last figures and events are on their way.
    await this.#clock.advance(1000);
    if (!this.#rules.faulty) await this.#observer.checkEnd(this.#keepsDone);
    await this.#settle(
      Promise.all([this.#control, ...this.#fleet].map(({ factory }) => factory.close())),
    );
    await this.#clock.advance(0);
    if (this.#clock.nextTimer < Infinity) throw new Error('A timer outlived the close');
  }

  #boot(autoStart: boolean): Process {
    const { workerLimit, rate, keyLimit, groups, priorities } = this.#rules;
    const [faults, life] = [new Faults(), new AbortController()];
    const leases = new TrueLeases(this.#clock);
    const task = defineTask<number>({
      name: 'work',
      retryLimit: RETRY_LIMIT,
      minBackoff: 200,
      limit: keyLimit ? { key: (n) => n % 2, concurrency: keyLimit } : undefined,
      handler: (n, ctx) => {
        if (!life.signal.aborted) this.#ledger.checkLease(n, leases.isOver(ctx.id));
        return this.#handle(n, ctx, life.signal);
      },
    });
    const workflows = modelWorkflow(
      this.#ledger,
      (time, signal) => sleep(this.#clock, time, signal),
      (n, step) => this.#handle(n, step, life.signal),
    );
    const hasWorkflows = this.#hasWorkflows && autoStart;
    const factory = new Factory({
      backend: faults.wrap(leases.watch(this.#backend)),
      clock: this.#clock,
      logger: silent,
    });
    const workers = this.#random.between(1, 4);
    const options: Partial<QueueOptions> = {
      workerLimit,
      rateLimit: rate,
      groups,
      priorities,
      keepDone: this.#keepsDone,
      minWorkers: workers,
      maxWorkers: workers,
    };
    const queue = factory.registerQueue({
      name: 'main',
      tasks: hasWorkflows ? [task, ...workflows] : [task],
      reservationTimeout: LEASE,
      waitTimeout: '1h',
      autoStart,
      ...options,
    });
    return { factory, queue, faults, life };
  }

  async #handle(
    n: number,
    { attempt, signal, log }: Omit<StepContext, 'key'>,
    life: AbortSignal,
  ): Promise<void> {
    const run = life.aborted
      ? undefined
      : this.#ledger.start(n, attempt, () => signal.aborted || life.aborted);
    if (n % 2 === 0) void log(`job ${n}`);
    await sleep(this.#clock, run?.plan.duration ?? 0, signal);
    if (life.aborted) return new Promise(() => undefined);
    if (!run?.end(signal)) throw new Error('Planned');
  }

  async #step(): Promise<void> {
    const random = this.#random;
    const index = random.between(0, this.#fleet.length - 1);
    const { queue, faults } = this.#fleet[index] as Process;
    const ofWorkflows = [
      () => this.#amidAdd(index, () => this.#cancel(this.#control.queue, true)),
      () => this.#amidAdd(index, () => this.#signal(this.#control.queue, true)),
      () => this.#revives && this.#revive(),
    ];
    const steps = [
      ...Array.from({ length: 5 }, () => () => void this.#add(queue)),
      () => this.#cancel(this.#control.queue),
      () => this.#signal(queue),
      ...(this.#hasWorkflows ? ofWorkflows : []),
      () => this.#setPaused(random.chance(0.5)),
      () => this.#setGroupPaused(random.chance(0.5)),
      () => this.#setLimits(),
      () => this.#setGroupLimits(random.pick(OWN_LIMITS)),
      () => this.#pending.push(queue.consumer.stop({ timeout: random.pick([0, 1000, 30_000]) })),
      () => queue.consumer.start(),
      ...(this.#hasPurges ? [() => this.#purge(), () => this.#purge()] : []),
    ];
    const parts = this.#mishapParts(index);
    const mishaps: (() => unknown)[] = [
      () => dropReplies(parts),
      () => refuseCalls(parts),
      () => this.#isLikePostgres && faults.plan('add', 'block', random.between(1, 6)),
      () => this.#crash(index),
    ];
    if (this.#hasWorkflows)
      mishaps.push(
        () => this.#amidAdd(index, () => this.#crash(index)),
        () => this.#addInVain(index),
        () => this.#cancel(queue),
        () =>
          this.#amidAdd(index, () => {
            faults.plan('journals.change', 'refuse', random.between(1, 4));
            this.#cancel(this.#control.queue, true);
          }),
      );
    for (const mishap of this.#rareMishaps)
      mishaps.push(...Array.from({ length: 6 }, () => () => mishap(parts)));
    await random.pick<() => unknown>(this.#rules.faulty ? [...steps, ...mishaps] : steps)();
  }

  #crash(index: number): void {
    const { faults, factory, life } = this.#fleet[index] as Process;
    life.abort();
    faults.clear();
    faults.choose = undefined;
    faults.plan('*', 'hang');
    this.#pending.push(
      factory.stopConsumers({ timeout: 0 }).then(() => factory.close({ timeout: 0 })),
    );
    this.#fleet[index] = this.#boot(true);
  }

  /** Adds a job, and acts during one of that process's next calls. Other steps find the fleet at rest. */
  #amidAdd(index: number, act: () => void): void {
    const { queue, faults } = this.#fleet[index] as Process;
    let callsLeft = this.#random.between(1, 30);
    faults.choose = () => {
      if (--callsLeft === 0) queueMicrotask(act);
      return undefined;
    };
    void this.#add(queue);
  }

  #mishapParts(index: number): MishapParts {
    const { faults, life } = this.#fleet[index] as Process;
    return {
      random: this.#random,
      clock: this.#clock,
      faults,
      life: life.signal,
      crash: () => this.#crash(index),
      add: (by) =>
        void this.#add((by === 'operator' ? this.#control : this.#random.pick(this.#fleet)).queue),
      waitFor: (promise) => void this.#pending.push(promise),
    };
  }

  /** Adds a job whose message is refused until the add gives up. All that comes before the message works. */
  async #addInVain(index: number): Promise<void> {
    const { queue, faults } = this.#fleet[index] as Process;
    faults.plan('add', 'refuse');
    await this.#settle(this.#add(queue));
    faults.plan('add', 'refuse', 0);
  }

  /** The worker that is cut off may still hold a workflow that is revived meanwhile. */
  async #reviveAmidOutage(parts: MishapParts): Promise<void> {
    for (let adds = 0; adds < 3; adds++) void this.#add(this.#control.queue, 'deadline');
    await this.#clock.advance(this.#random.pick([10, 500]));
    cutOff(parts);
    await this.#clock.advance(3 * LEASE);
    await this.#revive();
  }

  async #revive(): Promise<boolean> {
    if ((await this.#control.queue.counts()).dead === 0) return false;
    // The ledger could not tell whether a cancel at this time came before the revival or after it.
    for (const { faults } of this.#fleet) faults.choose = undefined;
    const reviving = reviveDead(this.#control.queue, this.#ledger, this.#random);
    await this.#settle(reviving);
    return reviving;
  }

  /** Resolves when the add has been answered, in whatever way. With a trouble, it adds a workflow that has it. */
  #add(queue: Queue, given?: Plan['trouble']): Promise<void> {
    const random = this.#random;
    const { groups, priorities = [] } = this.#rules;
    const isWorkflow = given !== undefined || (this.#hasWorkflows && random.chance(0.5));
    const debounce = isWorkflow && random.chance(0.7) ? this.#debounce : undefined;
    const keys = isWorkflow ? ['workflow'] : ['a', 'b'];
    const troubles = ['deadline', 'child', 'code', 'relapse'] as const;
    const delay = this.#isLikeSqs && groups?.ordered ? 0 : random.pick([0, 0, 0, 1500]);
    const plan: Plan = {
      isWorkflow,
      debounce,
      trouble:
        given ??
        (isWorkflow && this.#revives && random.chance(0.6) ? random.pick(troubles) : undefined),
      delay: debounce ? DEBOUNCE : delay,
      group: groups && random.pick(['a', 'a', 'b', undefined]),
      priority: random.pick([undefined, ...priorities]),
      duration: random.pick([0, 20, 700, 1.5 * LEASE]),
      failures: random.pick([0, 0, 0, 1, RETRY_LIMIT]),
      once: debounce ? undefined : random.pick([undefined, undefined, undefined, ...keys]),
    };
    const n = this.#ledger.plan(plan);
    const { once, group, priority, trouble } = plan;
    // Inside a transaction, a debounced add promises less.
    const transaction =
      this.#isLikePostgres && !debounce && random.chance(0.5)
        ? { query: async () => ({ rows: [] }) }
        : undefined;
    const timing = debounce ? { once: { key: 'last', debounce: DEBOUNCE } } : { delay, once };
    const id = debounce === 'id' ? 'shared' : undefined;
    const deadline =
      trouble === 'deadline'
        ? new Date(this.#clock.now() + random.pick([2000, 15_000]))
        : undefined;
    const options = { ...timing, id, deadline, group, priority, transaction };
    // The operator knows no workflow, and so adds one by its name alone.
    const adding = isWorkflow
      ? random.pick([queue, queue, this.#control.queue]).add('flow', randomArgs(random, n), options)
      : queue.add('work', n, options);
    const answered = adding.then(
      (result) => this.#ledger.added(n, result),
      () => undefined,
    );
    this.#pending.push(answered);
    return answered;
  }

  #pickAccepted(isLatest: boolean): [n: number, id: string] | undefined {
    const accepted = this.#ledger.accepted();
    return isLatest || accepted.length === 0 ? accepted.at(-1) : this.#random.pick(accepted);
  }

  #signal(queue: Queue, isOfLatest = false): void {
    if (!this.#hasWorkflows) return;
    const [, id] = this.#pickAccepted(isOfLatest) ?? [];
    if (id === undefined) return;
    this.#pending.push(queue.signal(id, 'go', this.#ledger.newValue()).catch(() => undefined));
  }

  #cancel(queue: Queue, isOfLatest = false): void {
    const [n, id] = this.#pickAccepted(isOfLatest) ?? [];
    if (n === undefined || id === undefined) return;
    const answered = this.#ledger.cancelling(n);
    const cancel = async (): Promise<void> => {
      const answer = await queue.cancel(id);
      // The workers that are in the middle of something hear of it within this instant.
      if (isOfLatest) await sleep(this.#clock, 1);
      // After a lost reply, the repeat of the call finds nothing.
      if (answer !== false || queue === this.#control.queue) answered(answer);
    };
    this.#pending.push(cancel().catch(() => undefined));
  }

  async #purge(): Promise<void> {
    await this.#settle(this.#control.queue.purge());
    this.#ledger.purged();
  }

  async #setPaused(paused: boolean): Promise<void> {
    this.#ledger.paused = false;
    await (paused ? this.#control.queue.pause() : this.#control.queue.resume());
    await this.#clock.advance(0);
    this.#ledger.paused = paused;
    await this.#observer.checkPause(paused);
  }

  async #setLimits(): Promise<void> {
    const { queue } = this.#control;
    const { faulty, workerLimit, rate } = this.#rules;
    // A worker that cannot read a new rate keeps the old one, which the ledger would hold against it.
    if (faulty || this.#random.chance(0.5)) {
      const limit = this.#random.pick([1, 2, false, null] as const);
      this.#ledger.setLimits({ workerLimit: undefined });
      await queue.setLimits({ workerLimit: limit });
      await this.#clock.advance(0);
      this.#ledger.setLimits({ workerLimit: limit === null ? workerLimit : limit || undefined });
    } else {
      const limit = this.#random.pick([{ limit: 2, per: 1000, even: false }, false, null] as const);
      this.#ledger.setLimits({ rate: undefined });
      await queue.setLimits({ rateLimit: limit });
      await this.#clock.advance(0);
      this.#ledger.setLimits({ rate: limit === null ? rate : limit || undefined });
    }
  }

  async #setGroupPaused(paused: boolean): Promise<void> {
    if (this.#isLikeSqs || !this.#rules.groups) return;
    const { groups } = this.#control.queue;
    this.#ledger.pausedGroups.delete('a');
    await (paused ? groups.pause('a') : groups.resume('a'));
    await this.#clock.advance(0);
    if (paused) this.#ledger.pausedGroups.add('a');
  }

  async #setGroupLimits(limits: GroupLimits | null): Promise<void> {
    if (this.#isLikeSqs || !this.#rules.groups) return;
    this.#ledger.setGroupLimits('a', {});
    await this.#control.queue.groups.setLimits('a', limits);
    await this.#clock.advance(0);
    this.#ledger.setGroupLimits('a', limits);
  }

  async #settle(promise: Promise<unknown>): Promise<void> {
    const state = { settled: false };
    void promise.finally(() => (state.settled = true));
    await this.#clock.advance(0);
    for (let seconds = 0; !state.settled; seconds++) {
      if (seconds > 60) throw new Error('An add, a stop or a close never settled');
      await this.#clock.advance(1000);
    }
  }

  async #listWorkflows(): Promise<WorkflowInfo[]> {
    const { items } = await this.#control.queue.workflows.list();
    for (const { id, waitingFor } of items) if (waitingFor) this.#ledger.waits(id);
    return items;
  }

  async #runDry(revives: boolean): Promise<void> {
    for (let waited = 0; waited < 3_600_000; waited += 5000) {
      const { queue } = this.#control;
      if (revives && (await this.#revive())) continue;
      const { ready, delayed, running } = await queue.counts();
      const items = await this.#listWorkflows();
      if (!ready && !delayed && !running && items.length === 0) return;
      const waiting = items
        .filter(({ waitingFor = [] }) => waitingFor.some(({ name }) => name === 'go'))
        .map(({ id }) => id);
      this.#observer.checkWakeUps(waiting, this.#clock.now());
      // Each gets one signal, so a wake-up that is lost strands it.
      for (const id of waiting) await queue.signal(id, 'go', -1, { key: 'last' });
      await this.#clock.advance(5000);
    }
    throw new Error('Messages are stranded in the queue');
  }
}
