import { addIdOf } from '../../codec/envelope.ts';
import { toError } from '../../model/errors.ts';
import { jobsOf, type Job } from '../job.ts';
import { NO_ANSWER_DELAY } from '../settle/settler.ts';
import type { Execution, RunParts } from './job-run.ts';

/**
 * The last calls to the coordinator before a handler starts. Jobs that must not start are settling
 * afterwards. Undefined for most work, which needs no call. It never rejects.
 */
export function beforeStart({
  parts,
  assignment: { work },
}: Execution): Promise<unknown> | undefined {
  const { withdrawals } = parts;
  const isPlain =
    'envelope' in work &&
    work.suspicion === 'none' &&
    !withdrawals?.needsCheckAtStart(work.envelope);
  if (isPlain) return undefined;
  const calls = jobsOf(work).flatMap((job) =>
    [markStart(parts, job) ?? [], checkWanted(parts, job) ?? []].flat(),
  );
  return calls.length > 0 ? Promise.all(calls) : undefined;
}

function markStart({ startMarks, report }: RunParts, job: Job): Promise<void> | undefined {
  if (job.suspicion === 'none') return undefined;
  return startMarks
    ?.write(addIdOf(job.envelope), job.crashes + 1)
    .catch((error: unknown) => report(toError(error)));
}

function checkWanted({ withdrawals, settler }: RunParts, job: Job): Promise<void> | undefined {
  if (!withdrawals?.needsCheckAtStart(job.envelope)) return undefined;
  return withdrawals.mayStart(job.envelope).then(
    (mayStart) => void (mayStart || settler.drop(job)),
    () => void settler.postpone(job, NO_ANSWER_DELAY),
  );
}
