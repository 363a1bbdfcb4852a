import { SECOND } from '../../model/options/duration.ts';
import { jobsOf, type Job, type Work } from '../job.ts';

/** How long all other work stands still for suspects, at first. */
const PATIENCE = SECOND;
/** Other work then goes on for this many times as long, before it is stopped again. */
const REST = 10;

/**
 * Lets work that may be crashing processes run while no consumer of the factory holds any other
 * message. If the process then dies, only the crash counts of that work go up.
 *
 * That stops all other work, so it is rationed. Those under first suspicion share one second, and
 * after it are treated like any message. One under repeated suspicion always runs alone. If the
 * handlers that are running do not end in time, it is deferred, and the next try waits twice as long.
 */
export class CrashIsolation {
  /** Called when an isolation begins, when its work may start, and when it ends. */
  readonly listeners: Set<() => void> = new Set();
  /** The work that is to run alone. While there is one, nothing else is fetched or started. */
  suspect: Work | undefined;
  /** When the other work goes on, whether or not the suspect is through. */
  endsAt: number = Infinity;

  /** The suspect's jobs that are not settled. */
  #members = new Set<Job>();
  #held = 0;
  #firstSuspects = { until: -Infinity, againAt: -Infinity };
  #patience = PATIENCE;
  #restUntil = -Infinity;

  noteReceived(count: number): void {
    this.#held += count;
  }

  noteSettled(job: Job): void {
    this.#held--;
    if (!this.suspect) return;
    this.#members.delete(job);
    if (this.#members.size === 0) this.#end();
    else if (this.#held === this.#members.size) this.#notify();
  }

  noteTime(now: number): void {
    if (now < this.endsAt) return;
    if (this.suspect?.suspicion === 'repeated') {
      this.#restUntil = now + REST * this.#patience;
      this.#patience *= 2;
    }
    this.#end();
  }

  wouldIsolate({ suspicion }: Work, now: number): boolean {
    if (suspicion !== 'first') return suspicion === 'repeated';
    return now < this.#firstSuspects.until || now >= this.#firstSuspects.againAt;
  }

  /** For how long the work must be deferred, because other work has the process. */
  delayFor({ suspicion }: Work, now: number): number {
    return suspicion === 'repeated' ? Math.max(0, this.#restUntil - now) : 0;
  }

  /** Whether work that has its worker and its permits may start. For a suspect, this clears the way. */
  mayStart(work: Work, now: number): boolean {
    if (!this.suspect) {
      if (!this.wouldIsolate(work, now)) return true;
      this.#begin(work, now);
    }
    if (work !== this.suspect || this.#held > this.#members.size) return false;
    if (work.suspicion === 'repeated') [this.endsAt, this.#patience] = [Infinity, PATIENCE];
    return true;
  }

  #begin(work: Work, now: number): void {
    if (work.suspicion === 'first' && now >= this.#firstSuspects.againAt) {
      this.#firstSuspects = { until: now + PATIENCE, againAt: now + (1 + REST) * PATIENCE };
    }
    this.suspect = work;
    this.endsAt = work.suspicion === 'first' ? this.#firstSuspects.until : now + this.#patience;
    this.#members = new Set(jobsOf(work).filter(({ settling }) => !settling));
    this.#notify();
  }

  #end(): void {
    this.suspect = undefined;
    this.endsAt = Infinity;
    this.#members.clear();
    this.#notify();
  }

  #notify(): void {
    for (const listener of this.listeners) listener();
  }
}
