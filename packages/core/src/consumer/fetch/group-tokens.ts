import { levelOf } from '../../model/priority.ts';
import type { GroupToken } from '../../ports/groups.ts';
import { jobsOf, type Assignment, type Job } from '../job.ts';

/**
 * A backend takes a token of a group's rate when it delivers a message, and not when that starts. So
 * jobs that have to wait here could gather the tokens of many windows, and then all start at once.
 * To prevent that, a new job's token goes to a waiting job whose own has run out. It never goes to a
 * less urgent job, which may wait for ever, and would take the token of every window. Nor does it go
 * to one whose batch is gathering, since that batch is waiting for the new job. A batch that
 * has gathered over several windows then gets one more to start in, or it would take the tokens of
 * the very fetch that has filled it.
 *
 * The token of a job that will not start goes back. Otherwise expired messages could use up every window.
 */
export class GroupTokens {
  /** The waiting jobs of each group, each with the time until which it needs no new token. */
  readonly #holders = new Map<string | undefined, Map<Job, number>>();
  readonly #giveBack: (token: GroupToken) => void;

  constructor(giveBack: (token: GroupToken) => void) {
    this.#giveBack = giveBack;
  }

  /** For a job that came with a token. Says whether it keeps it. If not, it must be handed back. */
  keeps(job: Job, now: number): boolean {
    const { group, priority } = job.envelope;
    const holders = this.#holders.get(group) ?? new Map<Job, number>();
    for (const [other, sparedUntil] of holders) {
      if (other.tokenEndsAt > now || other.settling || other.isGathering) continue;
      if (sparedUntil > now || other.level > levelOf(priority)) continue;
      if (other.gatheredPastToken) {
        other.gatheredPastToken = false;
        holders.set(other, job.tokenEndsAt);
        continue;
      }
      [other.tokenEndsAt, job.tokenEndsAt] = [job.tokenEndsAt, 0];
      other.tokenWindow = job.tokenWindow;
      return false;
    }
    this.#holders.set(group, holders.set(job, 0));
    return true;
  }

  /** The work has got a worker. Only the jobs that go to their handler spend their tokens. */
  started({ work, exempt }: Assignment, now: number): void {
    if (this.#holders.size === 0) return;
    for (const job of jobsOf(work)) {
      if (job.settling) continue;
      if (!exempt && now < job.expiresAt) job.tokenEndsAt = 0;
      this.letGo(job, now);
    }
  }

  /** The job waits no longer. If it still has its token, that goes back, even if the lease is lost. */
  letGo(job: Job, now: number): void {
    const { group } = job.envelope;
    const token = job.takeUnspentToken(now);
    if (token) this.#giveBack(token);
    const holders = this.#holders.get(group);
    holders?.delete(job);
    if (holders?.size === 0) this.#holders.delete(group);
  }
}
