import type { VNode } from 'preact';
import type { FailureGroup, QueueSummary } from '../src/wire.ts';
import { usePoll } from './api.ts';
import { count, relative } from './format.ts';
import { LABELS } from './messages.tsx';
import { Loaded, Notice } from './parts.tsx';
import { queryOf, viewLink } from './route.ts';

const ROWS = 200;

interface Props {
  queue: QueueSummary;
  /** Absent in read-only mode. */
  perform: ((action: 'retry' | 'delete', group: FailureGroup) => Promise<void>) | undefined;
}

/** The dead letters by task and error. Counting reads them all, so it is not repeated by itself. */
export function Failures({ queue, perform }: Props): VNode {
  const polled = usePoll<FailureGroup[]>(
    `failures?${queryOf({ queue: queue.name })}`,
    60_000,
    false,
  );
  const row = (group: FailureGroup): VNode => {
    const { task, error, errorName, lastFailedAt } = group;
    return (
      <div class="message failure" key={`${task}\n${error}`}>
        <strong class="dead number">{count(group.count)}</strong>
        <a href={viewLink(queue.name, 'dead', { task, error })}>
          <strong>
            <bdi>{task || 'Unreadable'}</bdi>
          </strong>
          <bdi>
            {errorName}: {error}
          </bdi>
        </a>
        <span class="muted">{relative(lastFailedAt, Date.now())}</span>
        {perform && (
          <div class="actions">
            {(['retry', 'delete'] as const).map((action) => (
              <button onClick={() => void perform(action, group).then(polled.refresh)}>
                {LABELS[action]} group
              </button>
            ))}
          </div>
        )}
      </div>
    );
  };
  const list = (all: FailureGroup[]): VNode => {
    const groups = all.slice(0, ROWS);
    const counted = groups.reduce((sum, group) => sum + group.count, 0);
    return (
      <div class="card">
        <div class="toolbar">
          <span class="muted">
            {count(counted)} of {count(queue.dead)} dead letters, by task and error
          </span>
          <button onClick={polled.refresh}>Refresh</button>
        </div>
        {groups.length > 0 ? groups.map(row) : <Notice title="No dead letters" />}
      </div>
    );
  };
  return <Loaded polled={polled}>{list}</Loaded>;
}
