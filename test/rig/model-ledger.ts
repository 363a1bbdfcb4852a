import type { AddResult, Clock, GroupLimits, GroupOptions, Priority } from '@taskq/core';

export const RETRY_LIMIT = 3;

export interface Rules {
  /** Whether calls fail and processes crash. Without that, the stronger promises hold. */
  readonly faulty: boolean;
  /** Calls can take long, which can bring the starts of an even rate closer together. */
  readonly isSlow: boolean;
  /** One consumer, on a backend that keeps the order. */
  readonly ordered: boolean;
  readonly consumers: number;
  /** A worker may not notice that it has lost a message, and then leaves a second dead letter. */
  readonly hasCopies: boolean;
  readonly groups: GroupOptions | undefined;
  readonly priorities: readonly Priority[] | undefined;
  readonly workerLimit: number | undefined;
  readonly keyLimit: number | undefined;
  readonly rate: { limit: number; per: number; even: boolean } | undefined;
}

export interface Plan {
  readonly delay: number;
  readonly duration: number;
  /** Runs fail up to this attempt. */
  readonly failures: number;
  readonly once: string | undefined;
  readonly group: string | undefined;
  readonly priority: Priority | undefined;
  readonly isWorkflow: boolean;
  /** All debounced adds have one key, and may have one id too. */
  readonly debounce?: 'key' | 'id' | undefined;
  /** What kills a workflow until it is revived. `'code'` throws in its first turn. After a `relapse`, a bad deploy kills it once more. */
  readonly trouble?: 'deadline' | 'child' | 'code' | 'relapse' | undefined;
}

interface Entry extends Plan {
  readonly dueAt: number;
  result?: AddResult;
  /** How many adds had been made when this one was answered. */
  answeredBefore?: number;
  cancelled?: boolean;
  mayBePurged?: boolean;
  /** No copy of its message may bring it back after its cancel. */
  isOver?: boolean;
  /** A cancel that is under way or has failed may have ended it. */
  mayBeCancelled?: boolean;
  /** The code of a workflow has been called. */
  hasBegun?: boolean;
  beganUnanswered?: boolean;
  /** The code of a workflow has returned. */
  finished?: boolean;
  revivals: number;
  starts: number;
  failed: number;
  succeeded: number;
}

/** Watches the model's history from outside, and holds it to the promises and the limits. */
export class Ledger {
  paused = false;
  readonly pausedGroups: Set<string> = new Set();
  #rules: Rules;
  readonly #clock: Clock;
  readonly #entries: Entry[] = [];
  readonly #running = new Set<{ n: number; isAborted: () => boolean }>();
  readonly #starts: number[] = [];
  readonly #groupStarts = new Map<string, number[]>();
  readonly #ownLimits = new Map<string, GroupLimits | null>();
  /** A job may have died of its crashes unseen, so it counts as overtaken only once it starts again. */
  readonly #overtaken = new Map<number, string>();
  readonly #broken: string[] = [];
  readonly #seen = new Map<string, string>();
  #wasPurged = false;
  #cancels = 0;
  #cancelsOfSharedId = 0;
  #lastInOrder = -1;
  #values = 0;

  constructor(rules: Rules, clock: Clock) {
    this.#rules = rules;
    this.#clock = clock;
  }

  plan(plan: Plan): number {
    return (
      this.#entries.push({
        ...plan,
        dueAt: this.#clock.now() + plan.delay,
        revivals: 0,
        starts: 0,
        failed: 0,
        succeeded: 0,
      }) - 1
    );
  }

  added(n: number, result: AddResult): void {
    Object.assign(this.#entry(n), { result, answeredBefore: this.#entries.length });
  }

  /** A new rate begins with a window of its own. */
  setLimits(limits: Partial<Pick<Rules, 'workerLimit' | 'rate'>>): void {
    this.#rules = { ...this.#rules, ...limits };
    if ('rate' in limits) this.#starts.length = 0;
  }

  setGroupLimits(group: string, limits: GroupLimits | null): void {
    this.#ownLimits.set(group, limits);
    this.#groupStarts.delete(group);
  }

  /** How its runs have gone, for a job that nothing but its runs has decided. */
  runsOf(n: number): Pick<Entry, 'starts' | 'failed' | 'succeeded' | 'isWorkflow'> | undefined {
    const entry = this.#entry(n);
    const { mayBeCancelled, debounce, trouble, revivals } = entry;
    return mayBeCancelled || debounce || trouble || revivals > 0 ? undefined : entry;
  }

  /** A cancel of this job's id begins. Pass its answer to the function that this returns. */
  cancelling(n: number): (answer: boolean | null) => void {
    const entry = this.#entry(n);
    const { mayBeCancelled: before = false, revivals } = entry;
    const hasSharedId = entry.debounce === 'id';
    this.#cancelsOfSharedId += Number(hasSharedId);
    entry.mayBeCancelled = true;
    const serial = ++this.#cancels;
    return (answer) => {
      if (answer === false && serial === this.#cancels)
        entry.mayBeCancelled = before || entry.mayBePurged;
      if (answer === false || hasSharedId || entry.revivals !== revivals) return;
      entry.cancelled = true;
      // A mark alone stops only one copy of a message, and a crash can have left two.
      entry.isOver ||= answer === true || !this.#rules.faulty;
    };
  }

  /** The queue has been purged. An add that was still under way may have been stored before that, or after. */
  purged(): void {
    const { faulty, hasCopies } = this.#rules;
    this.#wasPurged = true;
    for (const entry of this.#entries) {
      entry.mayBeCancelled = entry.mayBePurged = true;
      // With faults, a copy can be on its way. A shared id can come back with a dead letter.
      if (entry.result === undefined || faulty || entry.debounce === 'id') continue;
      // On SQS, a worker may hold one that has no journal yet.
      entry.isOver ||= !hasCopies || entry.hasBegun;
    }
  }

  /** The revival of a shared id is refused, or makes a duplicate of the next add. So it comes last. */
  hasSharedId(n: number): boolean {
    return this.#entry(n).debounce === 'id';
  }

  revived(n: number): void {
    const entry = this.#entry(n);
    entry.revivals++;
    entry.cancelled = entry.isOver = false;
    // With faults, a copy of its dead letter can be left while it is alive.
    if (!this.#rules.faulty) entry.mayBeCancelled = false;
  }

  isRevived(n: number): boolean {
    return this.#entry(n).revivals > 0;
  }

  began(n: number): void {
    this.#entry(n).hasBegun = true;
  }

  finished(n: number): void {
    this.#entry(n).finished = true;
  }

  isTroubled(n: number, by: 'child' | 'code' | 'deploy'): boolean {
    const { trouble, revivals } = this.#entry(n);
    if (by === 'deploy') return trouble === 'relapse' && revivals === 1;
    if (by === 'code') return trouble === 'code' && revivals === 0;
    return (trouble === 'child' || trouble === 'relapse') && revivals === 0;
  }

  /** The fleet has come to rest, and the workflow with this id is suspended. */
  waits(id: string): void {
    const n = this.accepted().findLast(([, each]) => each === id)?.[0];
    if (n === undefined) return;
    const { isOver, debounce, revivals } = this.#entry(n);
    this.#expect(!isOver, `Workflow ${n} waits after its cancel`);
    if (this.#rules.faulty || !debounce || revivals > 0) return;
    const isReplaced = this.accepted().some(([other]) => other > n && this.#entry(other).debounce);
    this.#expect(!isReplaced, `Workflow ${n} waits although it was replaced`);
  }

  accepted(): [n: number, id: string][] {
    return this.#entries.flatMap(({ result }, n) =>
      result && !result.duplicate ? [[n, result.id] as [number, string]] : [],
    );
  }

  /** `end` says whether the run succeeds. */
  start(
    n: number,
    attempt: number,
    isAborted: () => boolean,
  ): { plan: Plan; end(signal: AbortSignal): boolean } {
    const entry = this.#entry(n);
    this.#checkStart(n, entry, attempt);
    if (entry.group !== undefined) this.#checkGroup(n, entry.group);
    entry.starts++;
    entry.beganUnanswered ||= entry.result === undefined;
    const run = { n, isAborted };
    this.#running.add(run);
    // A token is for a workflow's turn, and an outage can delay the step long after that has begun.
    if (!(entry.isWorkflow && this.#rules.faulty)) this.#starts.push(this.#clock.now());
    this.#checkLimits(n);
    return {
      plan: entry,
      end: (signal) => {
        this.#running.delete(run);
        const succeeds = attempt > entry.failures || entry.revivals > 0;
        if (isAborted()) return false;
        const outcome = succeeds ? 'succeeded' : 'failed';
        entry[outcome]++;
        // An abort in this very instant can still get ahead of the outcome, which then does not count.
        signal.addEventListener('abort', () => entry[outcome]--);
        return succeeds;
      },
    };
  }

  checkLease(n: number, isOver: boolean): void {
    this.#expect(!isOver, `Job ${n} started after its lease had ended`);
  }

  newValue(): number {
    return this.#values++;
  }

  /** The code of a workflow has got this outcome. Every replay must get the same. */
  saw(operation: string, outcome: unknown): void {
    const text = JSON.stringify([outcome]);
    this.#expect((this.#seen.get(operation) ?? text) === text, 'A replay got another outcome');
    this.#seen.set(operation, text);
  }

  /** A detached child that does not fail runs under this id. Its parent's retry must not add it again. */
  ranDetached(child: string, id: string): void {
    const isSame = (this.#seen.get(child) ?? id) === id;
    this.#expect(this.#rules.faulty || isSame, 'A detached child was added twice');
    this.#seen.set(child, id);
  }

  close(dead: ReadonlySet<number>): void {
    const { faulty } = this.#rules;
    for (const [n] of this.accepted()) {
      const { isWorkflow, finished = false, succeeded, failed, trouble } = this.#entry(n);
      const isDone = isWorkflow ? finished : succeeded > 0;
      this.#expect(isDone || dead.has(n) || this.#mayBeWithdrawn(n, dead), `Job ${n} was lost`);
      this.#expect(
        faulty || !dead.has(n) || failed === RETRY_LIMIT || trouble !== undefined,
        `Job ${n} died with attempts left`,
      );
    }
    // A purge frees the keys of its messages.
    for (const key of faulty || this.#wasPurged ? [] : ['a', 'b', 'workflow']) {
      const results = this.#entries.flatMap(({ once, result }) =>
        once === key && result ? [result] : [],
      );
      this.#expect(
        new Set(results.map(({ id }) => id)).size <= 1,
        `Key ${key} let two adds through`,
      );
    }
    if (this.#broken.length > 0) throw new Error(this.#broken[0]);
  }

  /** A workflow has a dead letter, whose error has this code. */
  died(n: number, code: unknown): void {
    const { faulty, hasCopies } = this.#rules;
    const { revivals, mayBePurged } = this.#entry(n);
    // A retry goes on waiting for its detached children, which a purge may have cancelled.
    const isOfEarlierRun =
      code === 'DEADLINE'
        ? !(faulty && hasCopies)
        : code === 'CANCELLED' && !faulty && !mayBePurged;
    this.#expect(
      revivals === 0 || !isOfEarlierRun,
      `Workflow ${n} died of what came before its revival`,
    );
  }

  #mayBeWithdrawn(n: number, dead: ReadonlySet<number>): boolean {
    const { mayBeCancelled, debounce, revivals } = this.#entry(n);
    if (mayBeCancelled || (debounce === 'id' && this.#cancelsOfSharedId > 0)) return true;
    // An add that has failed, or whose process has died, may replace another only by running in its place.
    const hasReplaced = (other: number): boolean => {
      const { result, hasBegun = false } = this.#entry(other);
      return result !== undefined || hasBegun || dead.has(other);
    };
    return debounce !== undefined && revivals === 0 && this.#rivalsOf(n).some(hasReplaced);
  }

  /** An add that was not answered before this one was made may have been stored after it. */
  #rivalsOf(n: number): number[] {
    return this.#entries.flatMap(({ debounce, result, answeredBefore = Infinity }, other) =>
      other !== n && debounce !== undefined && !result?.duplicate && answeredBefore > n
        ? [other]
        : [],
    );
  }

  #checkStart(n: number, entry: Entry, attempt: number): void {
    const { faulty, ordered, keyLimit } = this.#rules;
    const isPlain = (entry.group ?? entry.priority) === undefined && !entry.isWorkflow;
    this.#expect(this.#clock.now() >= entry.dueAt, `Job ${n} ran early`);
    this.#expect(
      attempt <= Math.min(entry.failed + 1, RETRY_LIMIT),
      `Job ${n} lost an attempt without failing`,
    );
    this.#expect(!entry.result?.duplicate, `Job ${n} ran although it was a duplicate`);
    if (faulty) return;
    // A deadline can pass after the work, which a restart then repeats.
    const isDone = entry.succeeded > 0 && entry.trouble !== 'deadline';
    this.#expect(!isDone && !this.#active().includes(n), `Job ${n} ran twice`);
    this.#expect(!entry.cancelled, `Job ${n} started after its cancel`);
    this.#expect(!this.paused, `Job ${n} started during a pause`);
    if (!ordered || !isPlain || keyLimit || entry.delay > 0 || entry.starts > 0) return;
    this.#expect(n > this.#lastInOrder, `Job ${n} started out of order`);
    this.#lastInOrder = n;
  }

  /** The order holds even when calls fail and processes crash. */
  #checkGroup(n: number, group: string): void {
    const { faulty, groups = {} } = this.#rules;
    const { ordered = false } = groups;
    const { concurrency = Infinity, rate } = this.#ownLimits.get(group) ?? groups;
    // A purge does not wait for the running handlers.
    const beside = this.#active()
      .map((other) => this.#entry(other))
      .filter((other) => other.group === group && !other.mayBePurged);
    this.#expect(faulty || !this.pausedGroups.has(group), `Job ${n} started in a paused group`);
    this.#expect(
      faulty || beside.length < (ordered ? 1 : concurrency),
      'A group limit was exceeded',
    );
    if (rate) {
      const since = this.#clock.now() - Number(rate.per);
      const starts = [...(this.#groupStarts.get(group) ?? []), this.#clock.now()];
      this.#groupStarts.set(group, starts);
      const recent = starts.filter((time) => time > since).length;
      // Two windows meet, and each consumer may hold messages that were fetched in an earlier one.
      const most = (2 + this.#rules.consumers) * rate.limit;
      this.#expect(faulty || recent <= most, "A group's rate limit was exceeded");
    }
    if (!ordered) return;
    for (const [other, earlier] of this.#entries.entries()) {
      const { result, answeredBefore = Infinity, cancelled, succeeded, failed } = earlier;
      if (earlier.group !== group || answeredBefore > n || result?.duplicate) continue;
      if (earlier.mayBePurged) continue;
      const hasEnded = cancelled === true || succeeded > 0 || failed >= RETRY_LIMIT;
      if (!hasEnded) this.#overtaken.set(other, `Job ${n} started before job ${other} had ended`);
      // One that began before its add was answered may have been stored again by a repeat of that add.
      else if (!earlier.beganUnanswered)
        this.#overtaken.set(
          other,
          `Job ${other} started again after job ${n}, though it had ended`,
        );
    }
    // A revived workflow has gone to the back of its group.
    if (this.#entry(n).revivals > 0) return;
    this.#expect(!this.#overtaken.has(n), this.#overtaken.get(n) ?? '');
  }

  #checkLimits(n: number): void {
    const { workerLimit = Infinity, keyLimit = Infinity, rate, faulty, isSlow } = this.#rules;
    const active = this.#active();
    // A slot that cannot be renewed runs out, so these two hold only while the coordinator answers.
    this.#expect(faulty || active.length <= workerLimit, 'The worker limit was exceeded');
    const ofKey = active.filter((other) => other % 2 === n % 2 && !this.#entry(other).isWorkflow);
    this.#expect(faulty || ofKey.length <= keyLimit, 'A key limit was exceeded');
    if (!rate) return;
    const recent = this.#starts.filter((time) => time > this.#clock.now() - rate.per);
    const most = rate.limit * (rate.even && !isSlow ? 1 : 2);
    this.#expect(recent.length <= most, 'The rate limit was exceeded');
  }

  #active(): number[] {
    return [...this.#running].filter(({ isAborted }) => !isAborted()).map(({ n }) => n);
  }

  #entry(n: number): Entry {
    return this.#entries[n] as Entry;
  }

  /** A throw here would only fail the handler. */
  #expect(holds: boolean, otherwise: string): void {
    if (!holds) this.#broken.push(`${otherwise}, at ${this.#clock.now()} ms`);
  }
}
