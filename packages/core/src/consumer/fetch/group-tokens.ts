import { levelOf } from '../../model/priority.ts';
import type { Job } from '../job.ts';

/**
 * A backend takes a token of a group's rate when it delivers a message, and not when that starts. So
 * jobs that have to wait here could gather the tokens of many windows, and then all start at once.
 * To prevent that, a new job's token goes to a waiting job whose own has run out. It never goes to a
 * less urgent job, which may wait for ever, and would take the token of every window.
 */
export class GroupTokens {
  readonly #holders = new Map<string | undefined, Set<Job>>();

  /** For a job that came with a token. Says whether it keeps it. If not, it must be handed back. */
  keeps(job: Job, windowLeft: number, now: number): boolean {
    const { group, priority } = job.envelope;
    const holders = this.#holders.get(group) ?? new Set();
    for (const other of holders) {
      if (other.run ?? other.settling) holders.delete(other);
      else if (other.tokenEndsAt <= now && other.level <= levelOf(priority)) {
        other.tokenEndsAt = now + windowLeft;
        return false;
      }
    }
    job.tokenEndsAt = now + windowLeft;
    this.#holders.set(group, holders.add(job));
    return true;
  }

  settled(job: Job): void {
    if (job.tokenEndsAt === 0) return;
    const holders = this.#holders.get(job.envelope.group);
    holders?.delete(job);
    if (holders?.size === 0) this.#holders.delete(job.envelope.group);
  }
}
