import type { Clock } from '../../ports/clock.ts';
import type { LeaseKeeper } from '../../store/leases.ts';
import { sleep } from '../../util/alarm.ts';
import type { Job } from '../job.ts';
import type { Settler } from '../settle/settler.ts';

interface PlaceParts {
  readonly leases: LeaseKeeper<Job>;
  readonly settler: Settler;
  readonly clock: Clock;
}

/**
 * For a job that goes on although its message has been removed. The backend counts the message for its
 * group only until its lease ends, so this renews that lease until the job's handler and fallback are
 * over. It never rejects.
 */
export async function keepGroupPlace(
  job: Job,
  { leases, settler, clock }: PlaceParts,
): Promise<void> {
  if (!job.lost || job.envelope.group === undefined) return;
  if (job.settling && !job.run?.ending()) return;
  const freed = settler.keepPlace(job);
  if (!freed) return;
  for (;;) {
    await sleep(clock, leases.lease / 4, freed);
    if (freed.aborted) return;
    await leases.renew(job);
  }
}
