import type { VNode } from 'preact';
import type { JobState, QueueSummary } from '../src/wire.ts';

type Badge = [title: string, colour: string];

const REASONS: Partial<Record<string, Badge>> = {
  PAUSED: ['Paused', 'delayed'],
  NO_WORKERS: ['No workers', 'dead'],
  FETCH_FAILING: ['Cannot fetch', 'dead'],
  AUTO_PAUSED: ['Auto-paused', 'dead'],
  UNKNOWN_TASK: ['Unknown task', 'dead'],
  GROUP_BLOCKED: ['Group blocked', 'dead'],
  GROUP_PAUSED: ['Group paused', 'delayed'],
  RATE_LIMITED: ['Rate limited', 'ready'],
  WORKER_LIMIT: ['At worker limit', 'ready'],
  GROUP_LIMIT: ['At group limit', 'ready'],
  CRASH_SUSPECT: ['Crash suspect', 'dead'],
  WORKERS_BUSY: ['Workers busy', 'ready'],
  BATCH_FILLING: ['Filling a batch', 'running'],
};

const STATES: Record<JobState, Badge> = {
  ready: ['Ready', 'ready'],
  running: ['Running', 'running'],
  delayed: ['Delayed', 'delayed'],
  dead: ['Dead', 'dead'],
  done: ['Done', 'running'],
  cancelled: ['Cancelled', 'muted'],
};

function badgeOf(code: string | undefined): Badge {
  return code === undefined ? ['Active', 'running'] : (REASONS[code] ?? [code, 'delayed']);
}

export function statusOf({ reasons }: QueueSummary): string {
  return badgeOf(reasons[0]?.code)[0];
}

export function QueueStatus({ queue: { reasons } }: { queue: QueueSummary }): VNode {
  const [title, colour] = badgeOf(reasons[0]?.code);
  return (
    <span
      class={`badge ${colour}`}
      title={reasons.map(({ message }) => message).join('\n') || undefined}
    >
      {title}
    </span>
  );
}

/** Why messages are not starting, and what to do. */
export function Reasons({ queue: { reasons } }: { queue: QueueSummary }): VNode | null {
  if (reasons.length === 0) return null;
  return (
    <ul class="card reasons" aria-label="Why messages wait">
      {reasons.map(({ code, message }) => (
        <li class={badgeOf(code)[1]}>
          <bdi>{message}.</bdi>
        </li>
      ))}
    </ul>
  );
}

export function StateBadge({
  state,
  title,
}: {
  state: JobState;
  title?: string | undefined;
}): VNode {
  return <span class={`badge ${STATES[state][1]}`}>{title ?? STATES[state][0]}</span>;
}
