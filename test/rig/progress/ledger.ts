import type { Clock, Delivery } from '@taskq/core';
import { LimitUsage } from './limit-usage.ts';
import type { Mix, Pool, QueueMix, TaskMix } from './mix.ts';
import type {
  GroupRecord,
  Line,
  Message,
  Plan,
  ProcessRecord,
  QueueRecord,
  Run,
  RunItem,
} from './records.ts';

/** A rule looks at the ledger when something happens, and reports what is wrong to it. */
export interface Check {
  /** Called before the ledger counts the run. */
  started?(run: Run): void;
  ended?(run: Run): void;
  putBack?(message: Message, delay: number): void;
  breakerOpened?(process: ProcessRecord, task: string | undefined): void;
  /** Called about once a second, when nothing is under way. */
  tick?(): void;
}

/** What can be seen of a history from outside: in handlers, in events and at the backend. */
export class Ledger {
  readonly mix: Mix;
  readonly checks: Check[] = [];
  readonly messages: Message[] = [];
  readonly lines: Map<string, Line> = new Map();
  readonly processes: ProcessRecord[] = [];
  /** How often a message was put back with a delay, without having run. */
  putBacks = 0;
  readonly #clock: Clock;
  readonly #queues = new Map<QueueMix, QueueRecord>();
  readonly groups: Map<string, GroupRecord> = new Map();
  /** How many times a process has fetched a message. */
  receipts = 0;
  readonly #suspects = new Set<Message>();
  readonly #debounced = new Map<Line, Message>();
  readonly #findings = new Map<string, string>();

  constructor(mix: Mix, clock: Clock) {
    this.mix = mix;
    this.#clock = clock;
  }

  get now(): number {
    return this.#clock.now();
  }

  /** The first finding of each kind. */
  get findings(): string[] {
    return [...this.#findings.values()];
  }

  /** A throw in its place would only fail a handler or a backend call. */
  report(kind: string, details: string): void {
    if (this.#findings.has(kind)) return;
    this.#findings.set(kind, `${kind}: ${details}, at ${this.now} ms`);
  }

  message(n: number): Message {
    return this.messages[n] as Message;
  }

  queue(mix: QueueMix): QueueRecord {
    const usage = new LimitUsage(`queue ${mix.name}`, mix);
    const queue = this.#queues.get(mix) ?? {
      usage,
      pausedAt: 0,
      resumedAt: 0,
      outageEndsAt: -Infinity,
    };
    this.#queues.set(mix, queue);
    return queue;
  }

  plan(plan: Plan): Message {
    const { now } = this;
    const { kind, time } = plan;
    const line = this.#line(plan.task, plan.key);
    const dueAt = kind === 'delay' || kind === 'debounce' ? now + time : now;
    const message: Message = {
      ...plan,
      n: this.messages.length,
      line,
      groupRecord: this.#group(plan),
      dueAt,
      expiresAt: kind === 'deadline' || kind === 'request' ? now + time : Infinity,
      starts: 0,
      failed: 0,
      succeeded: false,
      running: false,
      hasJustRun: false,
      copies: 0,
      readyAt: dueAt,
      movedAt: now,
      crashes: 0,
    };
    this.messages.push(message);
    message.groupRecord?.messages.add(message);
    if (line.messages.size === 0 && now > line.activeUntil + 5000) line.backlogSince = now;
    line.peak = Math.max(line.peak, line.messages.add(message).size);
    if (kind === 'debounce') this.#replace(message);
    return message;
  }

  cancel(message: Message): void {
    message.cancelledAt ??= this.now;
    this.#close(message);
  }

  boot(pool: Pool): ProcessRecord {
    const process: ProcessRecord = {
      name: `process ${this.processes.length}`,
      pool,
      startedAt: this.now,
      state: 'started',
      active: new Set(),
      runs: [],
      fullAt: 0,
      heldSuspectAt: 0,
      isolatedAt: 0,
      breakers: new Map(),
    };
    this.processes.push(process);
    return process;
  }

  crash(process: ProcessRecord): void {
    process.state = 'gone';
    for (const run of process.active) this.end(run);
    for (const { usage } of [...this.lines.values(), ...this.#queues.values()])
      usage.crash(this.now, this.mix.lease);
    for (const message of this.messages)
      if (message.holder?.process === process) this.#lose(message);
  }

  /** Tokens may have been granted to calls whose replies were lost. */
  loseTokens(): void {
    for (const { usage } of [...this.lines.values(), ...this.#queues.values()])
      usage.loseTokens(this.now);
  }

  breakerChanged(process: ProcessRecord, task: string | undefined, open: boolean): void {
    if (process.state === 'gone') return;
    process.breakers.set(task, { open, changedAt: this.now });
    if (open) for (const check of this.checks) check.breakerOpened?.(process, task);
  }

  start(process: ProcessRecord, items: readonly RunItem[], signal: AbortSignal): Run {
    const { line } = (items[0] as RunItem).message;
    const run: Run = { process, line, items, startedAt: this.now, signal };
    // A handler that ends at once when it is aborted may not have had its turn yet.
    for (const { active } of this.processes)
      for (const other of active)
        if (other.signal.aborted && !other.line.task.windDown) this.end(other);
    for (const check of this.checks) check.started?.(run);
    process.active.add(run);
    process.runs.push(run);
    line.usage.start(this.now);
    line.queue.usage.start(this.now);
    // On a service, the coordinator counts the starts, and a batch is one of them.
    for (const { message } of this.mix.like ? items.slice(0, 1) : items) {
      message.groupRecord?.starts.push(this.now);
      if (this.mix.like) message.groupRecord?.takes.push(this.now);
    }
    for (const { message } of items) {
      message.starts++;
      message.running = message.hasJustRun = true;
    }
    return run;
  }

  /** Gives each item of the run its outcome. */
  end(run: Run): void {
    const { process, line } = run;
    if (run.endedAt !== undefined) return;
    run.endedAt = this.now;
    if (process.active.size >= process.pool.minWorkers) process.fullAt = this.now;
    process.active.delete(run);
    line.usage.end(this.now);
    line.queue.usage.end(this.now);
    for (const item of run.items) {
      const { message } = item;
      item.outcome = run.signal.aborted || process.state === 'gone' ? 'aborted' : this.#fate(item);
      message.running = false;
      this.#noteGroup(message, 0);
      if (process.state === 'stopping') message.runAtStop = run;
      if (item.outcome === 'failed') message.failed++;
      if (item.outcome === 'succeeded') message.succeeded = true;
    }
    for (const check of this.checks) check.ended?.(run);
  }

  received(message: Message, process: ProcessRecord, delivery: Delivery): void {
    this.receipts++;
    message.holder = { process, delivery };
    this.#noteGroup(message, 0)?.held.add(message);
    // The token of an expired message is back at once, unless the link is slow.
    const takesToken = !this.mix.like && (this.now < message.expiresAt || this.mix.roundTrip > 2);
    if (takesToken) message.groupRecord?.takes.push(this.now);
    message.firstReceivedAt ??= this.now;
    message.movedAt = this.now;
    message.readyAt = Math.min(message.readyAt, this.now);
    message.hasJustRun = false;
    // A poll that was under way at a crash can still take messages.
    if (process.state === 'gone') this.#lose(message);
  }

  /** The message was added, released or copied. */
  stored(message: Message, delay: number): void {
    if (delay > 0) {
      if (message.holder && !message.hasJustRun) {
        this.putBacks++;
        for (const check of this.checks) check.putBack?.(message, delay);
      }
      message.readyAt = this.now + delay;
      message.line.activeUntil = Math.max(message.line.activeUntil, message.readyAt);
    }
    if (delay === 0 && message.holder) message.handedBackAt = this.now;
    message.movedAt = this.now;
    this.#letGo(message);
  }

  deleted(message: Message, delivery: Delivery): void {
    if (message.holder?.delivery === delivery) this.#letGo(message);
    if (--message.copies > 0) return;
    this.#noteGroup(message, 0)?.messages.delete(message);
    this.#close(message);
  }

  tick(): void {
    for (const message of this.#suspects) this.#noteSuspect(message);
    for (const check of this.checks) check.tick?.();
  }

  #fate({ message, attempt }: RunItem): RunItem['outcome'] {
    const { health, outageEnd } = message.task;
    if (message.permanent) return 'permanent';
    const isDown = health === 'broken' || (health === 'outage' && this.now < outageEnd);
    return isDown || attempt <= message.failures ? 'failed' : 'succeeded';
  }

  #line(task: TaskMix, key: number): Line {
    const name = task.keys > 1 ? `task ${task.name}, key ${key}` : `task ${task.name}`;
    const line = this.lines.get(name) ?? {
      task,
      usage: new LimitUsage(name, task),
      queue: this.queue(task.queue),
      messages: new Set(),
      peak: 0,
      backlogSince: this.now,
      activeUntil: this.now,
    };
    this.lines.set(name, line);
    return line;
  }

  #group({ task: { queue }, group }: Plan): GroupRecord | undefined {
    if (!queue.groups) return undefined;
    const name = `${queue.name} ${group ?? ''}`;
    const rules = group === undefined ? undefined : queue.groups;
    const record = this.groups.get(name) ?? {
      rules,
      messages: new Set(),
      held: new Set(),
      takes: [],
      starts: [],
      fullUntil: 0,
      movedAt: 0,
    };
    this.groups.set(name, record);
    return record;
  }

  #leaveHolder(message: Message, lasting: number): void {
    const group = this.#noteGroup(message, lasting);
    group?.held.delete(message);
    if (!this.mix.like && message.cancelledAt !== undefined) group?.messages.delete(message);
  }

  /** Call it before a message of the group moves. It may go on to count for `lasting` ms. */
  #noteGroup({ groupRecord: group }: Message, lasting: number): GroupRecord | undefined {
    if (!group) return undefined;
    const { ordered = false, concurrency = Infinity } = group.rules ?? {};
    const mayBeFull =
      ordered || group.held.size >= concurrency || (lasting > 0 && concurrency < Infinity);
    if (mayBeFull) group.fullUntil = Math.max(group.fullUntil, this.now + lasting);
    group.movedAt = this.now;
    return group;
  }

  /** Each line has one debounce key. */
  #replace(next: Message): void {
    const last = this.#debounced.get(next.line);
    this.#debounced.set(next.line, next);
    if (!last) return;
    last.replacedAt = this.now;
    this.#close(last);
  }

  #lose(message: Message): void {
    message.holder = undefined;
    this.#leaveHolder(message, this.mix.lease);
    message.readyAt = this.now + this.mix.lease;
    if (++message.crashes >= 2) this.#suspects.add(message);
  }

  #letGo(message: Message): void {
    this.#noteSuspect(message);
    this.#leaveHolder(message, 0);
    message.holder = undefined;
  }

  #noteSuspect({ holder, crashes }: Message): void {
    if (holder && crashes >= 2) holder.process.heldSuspectAt = this.now;
    if (holder && crashes >= 3) holder.process.isolatedAt = this.now;
  }

  #close(message: Message): void {
    const { line } = message;
    // Where a cancel only leaves a mark, the message stays in its group until a worker drops it.
    if (!this.mix.like && !message.holder) this.#noteGroup(message, 0)?.messages.delete(message);
    line.messages.delete(message);
    line.activeUntil = Math.max(line.activeUntil, this.now);
  }
}
