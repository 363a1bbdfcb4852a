import { addIdOf } from '../../codec/envelope.ts';
import { toError } from '../../model/errors.ts';
import { jobsOf, type Job } from '../job.ts';
import { NO_ANSWER_DELAY } from '../settle/settler.ts';
import type { Execution, RunParts } from './job-run.ts';

// The last calls to the coordinator before a handler starts. Most work needs none, and gets undefined.
// They never reject.

/** Notes that crash suspects are starting. Their args are read after this, since that can crash too. */
export function markStarts({
  parts,
  assignment: { work },
}: Execution): Promise<unknown> | undefined {
  if (work.suspicion === 'none') return undefined;
  return Promise.all(jobsOf(work).flatMap((job) => markStart(parts, job) ?? []));
}

function markStart({ startMarks, report }: RunParts, job: Job): Promise<void> | undefined {
  if (job.suspicion === 'none') return undefined;
  return startMarks
    ?.write(addIdOf(job.envelope), job.crashes + 1)
    .catch((error: unknown) => report(toError(error)));
}

/** A job that must not start is settling afterwards. */
export function checkWanted(
  { withdrawals, settler }: RunParts,
  job: Job,
): Promise<void> | undefined {
  if (!withdrawals?.needsCheckAtStart(job.envelope)) return undefined;
  return withdrawals.mayStart(job.envelope).then(
    (mayStart) => void (mayStart || settler.drop(job)),
    () => void settler.postpone(job, NO_ANSWER_DELAY),
  );
}
