import type { Clock } from '../../ports/clock.ts';
import type { LeaseKeeper } from '../../store/leases.ts';
import { sleep } from '../../util/alarm.ts';
import type { Job } from '../job.ts';

/**
 * For a run that goes on although its message has been removed. The backend counts the message for its
 * group only until its lease ends, so this renews that lease until the run is over. It never rejects.
 */
export async function keepGroupPlace(
  job: Job,
  { leases, clock }: { readonly leases: LeaseKeeper<Job>; readonly clock: Clock },
): Promise<void> {
  const ending = job.lost && job.envelope.group !== undefined && job.run?.ending();
  if (!ending) return;
  const over = new AbortController();
  void ending.then(() => over.abort());
  for (;;) {
    await sleep(clock, leases.lease / 4, over.signal);
    if (over.signal.aborted) return;
    await leases.renew(job);
  }
}
