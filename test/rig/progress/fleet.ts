import { Factory, type DeadLetter, type Queue, type RateLimiter } from '@taskq/core';
import { noop } from '@taskq/core/internal';
import { memoryBackend } from '@taskq/memqueue';
import { BackendWatch } from './backend-watch.ts';
import { GroupCheck } from './check-groups.ts';
import { IdleCheck } from './check-idle.ts';
import { OrderCheck } from './check-order.ts';
import { RateUseCheck } from './check-rate-use.ts';
import { SafetyCheck } from './check-safety.ts';
import { TroubleCheck } from './check-trouble.ts';
import { Ledger } from './ledger.ts';
import { namesOf, type Mix, type Overrides, type Pool, type QueueMix, type Rate } from './mix.ts';
import { affects, aftermathOf, type Outage } from './outages.ts';
import { argsOf, type GroupRecord, type Message, type Plan } from './records.ts';
import { SettledClock } from './settled-clock.ts';
import { withLateRenewals } from './slow-link.ts';
import { layoutOf, WorkerProcess } from './worker-process.ts';

const MINUTE = 60_000;

/** The processes of one mix on the virtual clock, what an operator can do to them, and the checks. */
export class Fleet {
  readonly ledger: Ledger;
  readonly #clock = new SettledClock(0);
  readonly #backend: ReturnType<typeof memoryBackend>;
  readonly #watch: BackendWatch;
  readonly #safety: SafetyCheck;
  readonly #limiters = new Map<QueueMix, RateLimiter>();
  /** The operator's, which adds and inspects, and never crashes. */
  readonly #control: Factory;
  readonly #queues = new Map<QueueMix, Queue>();
  readonly #processes: WorkerProcess[] = [];
  readonly #pending: Promise<unknown>[] = [];

  constructor(mix: Mix) {
    const ledger = (this.ledger = new Ledger(mix, this.#clock));
    this.#backend = memoryBackend({ like: mix.like });
    this.#watch = new BackendWatch(ledger);
    this.#safety = new SafetyCheck(ledger);
    const rules = [GroupCheck, IdleCheck, OrderCheck, RateUseCheck, TroubleCheck];
    ledger.checks.push(this.#safety, ...rules.map((Rule) => new Rule(ledger)));
    this.#clock.activity = () =>
      ledger.processes.reduce((total, { runs }) => total + runs.length, this.#watch.calls);
    this.#control = new Factory({
      backend: this.#watch.wrap(this.#backend),
      clock: this.#clock,
      logger: { warn: noop, error: noop },
    });
    for (const queue of mix.queues) {
      this.#queues.set(
        queue,
        this.#control.registerQueue({ name: queue.name, ...layoutOf(queue) }),
      );
      if (queue.ownLimiter && queue.rate) this.#limiters.set(queue, this.#limiter(queue.rate));
    }
  }

  /** The calls to the backend and the coordinator so far. */
  get calls(): number {
    return this.#watch.calls;
  }

  async start(): Promise<void> {
    for (const [{ groups }, queue] of this.#queues) {
      if (!groups?.isStored) continue;
      const limits = { concurrency: groups.concurrency, rate: groups.rate };
      for (const name of namesOf(groups))
        await this.#clock.until(queue.groups.setLimits(name, limits));
    }
    for (const index of this.ledger.mix.pools.keys()) await this.#boot(index);
  }

  async wait(ms: number): Promise<void> {
    let left = ms;
    do {
      await this.#clock.advance(Math.min(left, 1000));
      this.ledger.tick();
    } while ((left -= 1000) > 0);
  }

  async add(plans: readonly Plan[]): Promise<void> {
    await this.#clock.until(Promise.all(plans.map((plan) => this.#add(this.ledger.plan(plan)))));
  }

  async cancel(messages: readonly Message[]): Promise<void> {
    const cancels = messages.map(async (message) => {
      if (message.id === undefined) return;
      this.ledger.cancel(message);
      await this.#queue(message.task.queue).cancel(message.id);
    });
    await this.#clock.until(Promise.all(cancels));
  }

  async pause(queue: QueueMix): Promise<void> {
    const record = this.ledger.queue(queue);
    record.pausedAt = this.ledger.now;
    record.resumedAt = Infinity;
    await this.#clock.until(this.#queue(queue).pause());
  }

  async resume(queue: QueueMix): Promise<void> {
    this.ledger.queue(queue).resumedAt = this.ledger.now;
    await this.#clock.until(this.#queue(queue).resume());
  }

  /** Pauses or resumes the group that a message is in. */
  async setGroupPaused(
    { task, group = '', groupRecord }: Message,
    isPaused: boolean,
  ): Promise<void> {
    const { now } = this.ledger;
    Object.assign(groupRecord as GroupRecord, { isPaused, pauseChangedAt: now, fullUntil: now });
    await this.#clock.until(this.#queue(task.queue).groups[isPaused ? 'pause' : 'resume'](group));
  }

  async setLimits(queue: QueueMix, overrides: Overrides): Promise<void> {
    const { usage } = this.ledger.queue(queue);
    const { workerLimit, rateLimit } = overrides;
    const limits = {
      concurrency: inForce(workerLimit, usage.concurrency, queue.concurrency),
      rate: inForce(rateLimit, usage.rate, queue.rate),
    };
    usage.change(limits, this.ledger.now, this.ledger.mix.roundTrip);
    await this.#clock.until(this.#queue(queue).setLimits(overrides));
  }

  /** It is over when this resolves. `meanwhile` is called at its beginning. */
  async outage(outage: Outage, meanwhile: () => Promise<void>): Promise<void> {
    const { ledger } = this;
    const records = (outage.queue ? [outage.queue] : ledger.mix.queues).map((it) =>
      ledger.queue(it),
    );
    for (const record of records) {
      record.outageEndsAt = Infinity;
      record.hasFailedReleases ||= affects(outage, 'release');
    }
    for (const process of this.#processes) process.beginOutage(outage);
    await meanwhile();
    await this.wait(outage.length);
    for (const process of this.#processes) process.endOutage();
    const aftermath = aftermathOf(outage);
    for (const record of records) record.outageEndsAt = ledger.now + aftermath;
    if (outage.fault === 'drop reply') ledger.loseTokens();
    // News of a pause or a cancel must not meet a call that still hangs.
    await this.wait(aftermath + 1500);
  }

  freezeAt(index: number, method: string, length: number): void {
    (this.#processes[index] as WorkerProcess).freezeAt(method, length);
  }

  /** Makes the date of one worker differ from the true one by `offset` ms. */
  setDate(index: number, offset: number): void {
    (this.#processes[index] as WorkerProcess).dateOffset = offset;
  }

  /** It lets no time pass, so that other things can happen during the stop. Call `restart` later. */
  beginStop(index: number, timeout: number): void {
    this.#pending.push((this.#processes[index] as WorkerProcess).stop(timeout));
  }

  async restart(index: number, timeout: number): Promise<void> {
    await this.#clock.until((this.#processes[index] as WorkerProcess).stop(timeout));
    await this.#boot(index);
  }

  async crash(index: number): Promise<void> {
    this.#pending.push((this.#processes[index] as WorkerProcess).crash());
    await this.#clock.advance(0);
    await this.#boot(index);
  }

  /** Lets the fleet work off all that is left, and closes it. Throws what the checks have found. */
  async finish(): Promise<void> {
    const { ledger } = this;
    if (await this.#drain()) this.#safety.close(await this.#clock.until(this.#deadLetters()));
    await this.#clock.until(Promise.all(this.#processes.map((process) => process.stop(1000))));
    await this.#clock.until(Promise.all([this.#control.close({ timeout: 0 }), ...this.#pending]));
    if (ledger.findings.length > 0) throw new Error(ledger.findings.join('\n'));
  }

  async #add(message: Message): Promise<void> {
    const { n, task, key, kind, time, expiresAt, group, priority } = message;
    const queue = this.#queue(task.queue);
    if (kind === 'request') {
      this.#pending.push(
        queue.request(task.name, argsOf(n), { wait: time, group, priority }).catch(noop),
      );
      return;
    }
    const options = {
      plain: {},
      delay: { delay: time },
      deadline: { deadline: new Date(expiresAt) },
      debounce: { once: { key: String(key), debounce: time } },
    };
    message.id = (await queue.add(task.name, argsOf(n), { ...options[kind], group, priority })).id;
  }

  async #boot(index: number): Promise<void> {
    const { ledger } = this;
    const record = ledger.boot(ledger.mix.pools[index] as Pool);
    const { renewalDelay } = ledger.mix;
    const watched = this.#watch.wrap(this.#backend, record);
    const backend = renewalDelay ? withLateRenewals(watched, this.#clock, renewalDelay) : watched;
    const parts = { ledger, record, backend, clock: this.#clock, limiters: this.#limiters };
    await this.#clock.until((this.#processes[index] = new WorkerProcess(parts)).start());
  }

  /** Says whether the queues became empty. A history that has already failed gets less time. */
  async #drain(): Promise<boolean> {
    const { ledger } = this;
    const startedAt = ledger.now;
    while (!(await this.#clock.until(this.#isEmpty()))) {
      const waited = ledger.now - startedAt;
      if (waited > 3 * MINUTE && ledger.findings.length > 0) return false;
      if (waited > 240 * MINUTE)
        ledger.report('Rule 1: jobs are stranded', 'the queues are not empty after four hours');
      await this.wait(2000);
    }
    return true;
  }

  async #isEmpty(): Promise<boolean> {
    if ([...this.ledger.lines.values()].some(({ messages }) => messages.size > 0)) return false;
    const counts = await Promise.all([...this.#queues.values()].map((queue) => queue.counts()));
    return counts.every(({ ready, delayed, running }) => !ready && !delayed && !running);
  }

  async #deadLetters(): Promise<DeadLetter[]> {
    const letters: DeadLetter[] = [];
    for (const { dead } of this.#queues.values()) {
      let cursor: string | undefined;
      do {
        const page = await dead.list({ limit: 1000, cursor });
        letters.push(...page.items);
        cursor = page.cursor ?? undefined;
      } while (cursor !== undefined);
    }
    return letters;
  }

  /** A limiter of a user's own with fixed windows, which all processes share. */
  #limiter({ limit, per }: Rate): RateLimiter {
    let window = { end: 0, left: 0 };
    return {
      take: (count) => {
        const now = this.#clock.now();
        if (now >= window.end) window = { end: now + per, left: limit };
        const granted = Math.min(count, window.left);
        window.left -= granted;
        return { granted, retryAfter: window.end - now };
      },
    };
  }

  #queue(queue: QueueMix): Queue {
    return this.#queues.get(queue) as Queue;
  }
}

function inForce<T>(
  override: T | false | null | undefined,
  before: T | undefined,
  inCode: T | undefined,
): T | undefined {
  if (override === undefined) return before;
  if (override === null) return inCode;
  return override === false ? undefined : override;
}
