import type { Pause } from '../limits/pause.ts';
import { quote } from '../model/errors.ts';
import type { Explanation, Holdup } from '../model/explanation.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { RecentInvocations } from '../presence/invocations.ts';
import type { WorkerRegistry, WorkerReport } from '../presence/worker-registry.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import type { MessageStore } from '../store/message-store.ts';
import { getOrCreate, sum } from '../util/collections.ts';
import { toReasons, type Cause } from './reasons.ts';

/** How many groups are looked at for one that is paused or blocked. */
const MOST_GROUPS = 1000;
const MOST_REASONS = 50;

export interface ExplainParts {
  readonly store: Pick<MessageStore, 'queue' | 'backendCounts' | 'groups'>;
  readonly coordinator: OptionalScope;
  readonly pause: Pick<Pause, 'read'>;
  readonly workers: Pick<WorkerRegistry, 'reportsOn'>;
  readonly invocations: Pick<RecentInvocations, 'exist'> | undefined;
  readonly clock: MonotonicClock;
}

export async function explain(parts: ExplainParts): Promise<Explanation> {
  const { store, coordinator, pause, workers, invocations, clock } = parts;
  coordinator.require('explain');
  const [{ ready, delayed, running }, isPaused, wasInvoked, reports] = await Promise.all([
    store.backendCounts(1),
    pause.read(),
    invocations?.exist(),
    workers.reportsOn(store.queue),
  ]);
  const causes: Cause[] = isPaused ? [{ code: 'PAUSED' }] : [];
  if ([ready, delayed, running].some(Boolean)) {
    if (reports.length === 0 && !wasInvoked) causes.push({ code: 'NO_WORKERS' });
    // A backend that knows only its size counts the running messages as ready too.
    const started = running === null ? sum(reports.map(({ inFlight }) => inFlight)) : 0;
    // A pause stops all starts, so no limit and no lack of workers is to blame for that.
    const hasBacklog = (ready ?? 0) > started && !isPaused;
    const isCurrent = ({ needsBacklog, until = Infinity }: Holdup): boolean =>
      (hasBacklog || !needsBacklog) && until > clock.now();
    causes.push(...causesInWorkers(reports, store.queue, isCurrent));
    if (ready) causes.push(...(await causesInGroups(store)));
  }
  return { reasons: toReasons(causes).slice(0, MOST_REASONS) };
}

/** One for each holdup, however many consumers have it. */
function causesInWorkers(
  reports: readonly WorkerReport[],
  queue: string,
  isCurrent: (holdup: Holdup) => boolean,
): Cause[] {
  const alike = new Map<string, Holdup[]>();
  for (const report of reports) {
    const holdups = report.holdups?.find((each) => each.queue === queue)?.holdups ?? [];
    for (const holdup of holdups.filter(isCurrent))
      getOrCreate(alike, `${holdup.code} ${holdup.task ?? ''}`, () => []).push(holdup);
  }
  return [...alike.values()].flatMap((holdups): Cause[] => {
    const first = holdups[0] as Holdup;
    if (first.code === 'WORKERS_BUSY') {
      const limit = sum(holdups.map((holdup) => holdup.limit ?? 0));
      return holdups.length === reports.length ? [{ ...first, limit }] : [];
    }
    const consumers =
      reports.length === 1
        ? 'the only consumer'
        : `${holdups.length} of ${reports.length} consumers`;
    return [{ ...first, consumers }];
  });
}

/** Where the backend keeps the groups, it is the one that holds their messages back. */
async function causesInGroups(store: ExplainParts['store']): Promise<Cause[]> {
  const { groups } = store;
  if (!groups) return [];
  const waiting = (await groups.list({ limit: MOST_GROUPS })).items.filter(
    (group) => group.waiting,
  );
  const paused = waiting.filter((group) => group.paused).map(({ group }) => quote(group));
  const blocked = waiting.flatMap(({ group, blockedBy }) =>
    blockedBy === undefined ? [] : `${quote(group)} (letter ${quote(blockedBy)})`,
  );
  const causes: Cause[] = [];
  if (blocked.length > 0) causes.push({ code: 'GROUP_BLOCKED', groups: blocked });
  if (paused.length > 0) causes.push({ code: 'GROUP_PAUSED', groups: paused });
  if (waiting.length === 0 || (await groups.peek())) return causes;
  // No message could be fetched now. Those that the groups above do not account for wait for a limit.
  const stopped = waiting.filter((group) => group.paused || group.blockedBy !== undefined);
  const accountedFor = sum(stopped.map((group) => group.waiting));
  const { ready } = await store.backendCounts(accountedFor + 1);
  if ((ready ?? 0) > accountedFor) causes.push({ code: 'GROUP_LIMIT' });
  return causes;
}
