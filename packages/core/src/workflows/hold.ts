import { isRetryable, quote, TaskqError } from '../model/errors.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalChange, JournalEntry, JournalReply } from '../ports/journals.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';
import { continuedRun, encodeNote, REPAIR_AFTER, type Note } from './fields.ts';
import type { History } from './history.ts';
import type { JournalClient } from './journal-client.ts';

export interface HoldParts {
  readonly journals: JournalClient;
  readonly id: string;
  /** The token with which the journal was opened. */
  readonly holder: string;
  readonly history: History;
  readonly holdFor: number;
  readonly clock: MonotonicClock;
}

/**
 * A worker's hold on a journal. Every write is fenced by the holder's token, so that a worker that has
 * been taken over changes nothing. Every write also brings the history up to date.
 */
export class Hold {
  /** Why nothing more may be written. */
  lostBy: Error | undefined = undefined;
  /** The journal has lost entries that the code has seen, so only a replay can go on. */
  needsReplay = false;
  /** When the journal was last read, and when it last had something new. */
  readAt: number;
  grownAt: number;
  readonly #parts: HoldParts;
  #renewedAt: number;
  #keeper: Alarm | undefined;

  constructor(parts: HoldParts) {
    this.#parts = parts;
    this.readAt = this.grownAt = this.#renewedAt = parts.clock.monotonic();
  }

  get holder(): string {
    return this.#parts.holder;
  }

  /** A write is due by then. */
  get renewAt(): number {
    return this.#renewedAt + (this.#parts.holdFor / 3 || Infinity);
  }

  lose(reason: Error): void {
    this.lostBy ??= reason;
  }

  check(): void {
    if (this.lostBy) throw this.lostBy;
    // The next turn fails the workflow as it opens the journal.
    if (this.#parts.history.damage) throw this.#parts.history.damage;
  }

  async append(entries: readonly JournalEntry[]): Promise<void> {
    const { holdFor } = this.#parts;
    const set = holdFor > 0 ? { holdFor } : undefined;
    this.#renewedAt = this.#parts.clock.monotonic();
    const reply = await this.#write({ append: entries.length > 0 ? entries : undefined, set });
    if (!reply?.applied) throw this.#takenOver();
    await this.#catchUp(reply, entries);
  }

  /** Gives false, and appends nothing, if an entry that wakes has come since the last read. */
  async suspend(entries: readonly JournalEntry[], note: Note, dueIn: number): Promise<boolean> {
    const signed = encodeNote({ ...note, turn: this.holder });
    const set = { state: 'suspended', holdFor: 0, note: signed, dueIn } as const;
    const reply = await this.#write({ append: entries, set }, this.#parts.history.size);
    if (!reply?.applied) return false;
    // It is suspended whatever comes of this. The next turn reads what is missing.
    this.#take(reply, entries);
    return true;
  }

  /** Puts these entries in the place of all others, on the same condition as `suspend`. */
  async replace(entries: readonly JournalEntry[]): Promise<boolean> {
    const { history, holder } = this.#parts;
    const run = continuedRun(history.run, holder);
    const set = { run, holdFor: 0 };
    return (await this.#write({ clear: true, append: entries, set }, history.size))?.run === run;
  }

  /**
   * Renews the hold whenever no write has done so, as during middleware or a fallback. Another copy of
   * the message would otherwise take the journal. It goes on until `letLapse` or `release`.
   */
  keep(): void {
    const { holdFor, clock } = this.#parts;
    if (holdFor === 0) return;
    const alarm = (this.#keeper = new Alarm(clock, () => {
      // Later than `renewAt`, since a turn's own renewal also tells it of a takeover.
      const dueAt = this.#renewedAt + holdFor / 2;
      if (dueAt > clock.monotonic()) return alarm.ringBy(dueAt);
      void this.#set({ holdFor });
      alarm.ringWithin(holdFor / 3);
    }));
    alarm.ringBy(this.renewAt);
  }

  letLapse(): void {
    this.#keeper?.cancel();
  }

  /** For a turn that has neither suspended nor ended its workflow, so that the next need not wait. */
  release(isMessageLost: boolean): Promise<unknown> {
    this.letLapse();
    // This worker may have taken the journal from the one that has the message, and has suspended it.
    return this.#set({ holdFor: 0, dueIn: isMessageLost ? REPAIR_AFTER : undefined });
  }

  /** It never rejects. */
  #set(set: JournalChange['set']): Promise<unknown> {
    const { journals, id, holder } = this.#parts;
    return journals.change({ id, when: { holder, states: ['active'] }, set }).catch(noop);
  }

  /** A step's result outlasts an outage, since the step would otherwise run again. */
  async #write(
    { clear, append, set }: Pick<JournalChange, 'clear' | 'append' | 'set'>,
    quietFrom?: number,
  ): Promise<JournalReply | undefined> {
    const { journals, id, holder, history } = this.#parts;
    const when = { run: history.run, holder, quietFrom };
    for (;;) {
      this.check();
      try {
        return await journals.change({ id, when, readFrom: history.size, clear, append, set });
      } catch (error) {
        if (!isRetryable(error)) throw error;
      }
    }
  }

  async #catchUp(reply: JournalReply, appended: readonly JournalEntry[]): Promise<void> {
    const { journals, id, history } = this.#parts;
    this.#take(reply, appended);
    if (this.needsReplay) throw this.#takenOver();
    if (history.size < reply.size && !(await journals.readOn(id, history, reply.size)))
      throw this.#takenOver();
  }

  /** A reply has the entries from before its change. Its own follow those, unless some are missing. */
  #take(reply: JournalReply, appended: readonly JournalEntry[]): void {
    const { history, clock } = this.#parts;
    this.readAt = clock.monotonic();
    if (reply.size > history.size) this.grownAt = this.readAt;
    this.needsReplay ||= reply.size - reply.appended < history.size;
    for (const value of reply.entries) history.add(value);
    if (reply.appended === appended.length && history.size + appended.length === reply.size)
      for (const { value } of appended) history.add(value);
    this.needsReplay ||= history.isAheadOf(reply);
  }

  #takenOver(): Error {
    const message = `Workflow ${quote(this.#parts.id)} has ended, or another worker has taken it over`;
    this.lose(new TaskqError('LEASE_LOST', message));
    return this.lostBy as Error;
  }
}
