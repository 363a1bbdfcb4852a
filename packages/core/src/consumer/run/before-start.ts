import { addIdOf } from '../../codec/envelope.ts';
import { toError } from '../../model/errors.ts';
import { jobsOf, type Job } from '../job.ts';
import { NO_ANSWER_DELAY, type Settler } from '../settle/settler.ts';
import type { Execution, RunParts } from './job-run.ts';

// The last calls to the coordinator before a handler starts. Most work needs none, and gets undefined.
// They never reject.

/** Notes that crash suspects are starting. Their args are read after this, since that can crash too. */
export function markStarts({
  parts,
  assignment: { work },
}: Execution): Promise<unknown> | undefined {
  return work.suspicion === 'none' ? undefined : markAll(parts, jobsOf(work));
}

function markAll(parts: RunParts, jobs: readonly Job[]): Promise<unknown> {
  return Promise.all(jobs.flatMap((job) => markStart(parts, job) ?? []));
}

function markStart({ startMarks, report }: RunParts, job: Job): Promise<void> | undefined {
  if (job.suspicion === 'none') return undefined;
  return startMarks
    ?.write(addIdOf(job.envelope), job.crashes + 1)
    .catch((error: unknown) => report(toError(error)));
}

/** A job that must not start is settling afterwards. */
export function checkWanted(
  { withdrawals, workflows, settler }: RunParts,
  job: Job,
): Promise<void> | undefined {
  const { parent } = job.envelope.meta;
  if (parent && workflows)
    return settleChild(workflows, settler, job).catch(
      () => void settler.postpone(job, NO_ANSWER_DELAY),
    );
  if (!withdrawals?.needsCheckAtStart(job.envelope)) return undefined;
  return settleUnless(withdrawals.mayStart(job.envelope), settler, job);
}

/** For a job that has waited for one of these calls. If its lease has not outlasted that, it is settling afterwards. */
export function checkLease({ settler, clock }: RunParts, job: Job): void {
  if (job.settling || job.isLeased(clock.monotonic())) return;
  job.lost = true;
  void settler.releaseLapsed(job);
}

/**
 * The renewal to wait for before the user's code is called, if any. The jobs of one answer go on in a row,
 * and those in front may have blocked the event loop. So a renewal may be overdue, or its answer still unread.
 */
export function renewalToAwait(parts: RunParts, jobs: readonly Job[]): Promise<void> | undefined {
  const now = parts.clock.monotonic();
  parts.pool.renewIfOverdue(now);
  // This code may block for half a lease too.
  return jobs.find(
    (job) => job.renewal && !job.settling && !job.lost && !job.isLeased(now + parts.lease / 2),
  )?.renewal;
}

/** Calls `start` after `renewalToAwait` and `checkLease`. */
export function withLeases(parts: RunParts, jobs: readonly Job[], start: () => unknown): unknown {
  const renewal = renewalToAwait(parts, jobs);
  if (renewal) return parts.argsOrder.run(renewal, () => withLeases(parts, jobs, start));
  for (const job of jobs) checkLease(parts, job);
  return start();
}

/** A child that is a workflow has its own journal to tell whether it has run. */
async function settleChild(
  { parents, unburied }: NonNullable<RunParts['workflows']>,
  settler: Settler,
  job: Job,
): Promise<void> {
  const status = await parents.statusOf(job.envelope);
  if (status !== 'orphaned' && (status !== 'answered' || job.task.isWorkflow)) return;
  const error = job.mayHaveCrashed ? await unburied?.errorOf(job.envelope) : undefined;
  if (error) void settler.fail(job, { error, ran: true });
  else if (status === 'orphaned') void settler.drop(job);
  else void settler.deleteCopy(job);
}

function settleUnless(answer: Promise<boolean>, settler: Settler, job: Job): Promise<void> {
  return answer.then(
    (mayStart) => void (mayStart || settler.drop(job)),
    () => void settler.postpone(job, NO_ANSWER_DELAY),
  );
}
