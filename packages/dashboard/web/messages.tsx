import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type {
  Action,
  Filter,
  JobState,
  ListState,
  Message,
  MessageAction,
  MessagePage,
  QueueSummary,
} from '../src/wire.ts';
import { usePoll } from './api.ts';
import { count, relative } from './format.ts';
import { Fields, Loaded, Notice } from './parts.tsx';
import { jobLink, queryOf, viewLink, workflowLink } from './route.ts';
import { StateBadge } from './status.tsx';

export type Perform = (action: Action, ids?: string[]) => Promise<void>;

export const LABELS: Record<Action, string> = {
  retry: 'Retry',
  delete: 'Delete',
  run: 'Run now',
  cancel: 'Cancel',
  restart: 'Restart',
  'retry-all': 'Retry all',
  'delete-all': 'Delete all',
  pause: 'Pause',
  resume: 'Resume',
};

export const ACTIONS: Record<JobState, MessageAction[]> = {
  ready: ['cancel'],
  running: ['cancel'],
  delayed: ['run', 'cancel'],
  dead: ['retry', 'delete'],
  done: [],
  cancelled: [],
};

interface Props {
  queue: QueueSummary;
  /** A search goes through all states. */
  list: ListState | 'search';
  filter: Filter;
  /** Absent in read-only mode. */
  perform: Perform | undefined;
}

export function Messages({ queue, list: state, filter, perform }: Props): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const [selected, setSelected] = useState<string[]>([]);
  const [opened, setOpened] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const isFiltered = state === 'search' || Object.keys(filter).length > 0;
  const bulkActions = perform && state !== 'search' ? ACTIONS[state] : [];
  // The list stands still while someone reads or picks. A search always does, and so does a
  // list that can be read only by receiving its messages.
  const isSample = queue.approximate && state === 'dead';
  const live = !isSample && !isFiltered && selected.length + opened.length === 0;
  const polled = usePoll<MessagePage>(
    `messages?${queryOf({ ...filter, queue: queue.name, state, cursor })}`,
    3000,
    live,
  );
  if (state === 'done' && polled.problem?.code === 'INVALID_OPTION')
    return <Notice title="Done jobs are not kept">{polled.problem.message}</Notice>;

  const toggled = (ids: string[], id: string, on: boolean): string[] => [
    ...ids.filter((other) => other !== id),
    ...(on ? [id] : []),
  ];
  const turnTo = (next: string[]): void => {
    setCursors(next);
    setSelected([]);
    setOpened([]);
    polled.refresh();
  };
  const button = (action: Action, ids?: string[], suffix = ''): VNode => (
    <button
      disabled={ids?.length === 0}
      onClick={() => void perform?.(action, ids).then(() => turnTo(cursors))}
    >
      {LABELS[action] + suffix}
    </button>
  );

  const list = ({ items, cursor: next }: MessagePage): VNode => (
    <div class="card">
      {isFiltered && state !== 'search' && (
        <div class="toolbar">
          <bdi class="muted filter">Only {Object.values(filter).join(': ')}</bdi>
          <a class="ready" href={viewLink(queue.name, state)}>
            Show all
          </a>
        </div>
      )}
      {items.length === 0 && (
        <Notice
          title={isFiltered ? `Nothing found${next ? ' so far' : ''}` : `No ${state} messages`}
        >
          {state === 'search' &&
            queue.approximate &&
            'This backend can search only dead letters and kept jobs.'}
        </Notice>
      )}
      {bulkActions.length > 0 && items.length > 0 && (
        <div class="toolbar">
          <label>
            <input
              type="checkbox"
              checked={selected.length === items.length}
              onChange={({ currentTarget }) =>
                setSelected(currentTarget.checked ? items.map(({ id }) => id) : [])
              }
            />
            {selected.length > 0 ? `${selected.length} selected` : 'Select this page'}
          </label>
          <div class="actions">
            {bulkActions.map((action) => button(action, selected, ' selected'))}
            {state === 'dead' && !isFiltered && [button('retry-all'), button('delete-all')]}
          </div>
        </div>
      )}
      {items.map((message) => (
        <div class="message" key={message.id}>
          {bulkActions.length > 0 && (
            <input
              type="checkbox"
              aria-label={`Select ${message.id}`}
              checked={selected.includes(message.id)}
              onChange={({ currentTarget }) =>
                setSelected(toggled(selected, message.id, currentTarget.checked))
              }
            />
          )}
          <details
            onToggle={({ currentTarget }) =>
              setOpened(toggled(opened, message.id, currentTarget.open))
            }
          >
            <Details message={message} queue={queue.name} showsState={state === 'search'} />
          </details>
          <div class="actions">
            <a
              class="ready"
              href={jobLink(queue.name, message.id)}
              aria-label={`Open ${message.id}`}
            >
              Open
            </a>
            {bulkActions.map((action) => button(action, [message.id]))}
          </div>
        </div>
      ))}
      <div class="toolbar">
        <span class="muted">
          {isFiltered || state === 'done'
            ? `${items.length} on this page`
            : `${items.length} of ${count(queue[state])}`}
          {isSample &&
            '. Dead letters are read by receiving them, so this is a sample and does not update itself.'}
        </span>
        <div class="actions">
          {!live && <button onClick={() => turnTo(cursors)}>Refresh</button>}
          <button disabled={!cursor} onClick={() => turnTo(cursors.slice(0, -1))}>
            Previous
          </button>
          <button disabled={!next} onClick={() => turnTo([...cursors, next ?? ''])}>
            {isFiltered ? 'Search further' : 'Next'}
          </button>
        </div>
      </div>
    </div>
  );
  return <Loaded polled={polled}>{list}</Loaded>;
}

/** What a list and a job's own page both show of it. */
export function fieldsOf(message: Message): Record<string, string | undefined> {
  const { id, args, group, priority, progress, result, headers, attempts, error } = message;
  const date = (time: number | undefined): string | undefined =>
    time === undefined ? undefined : new Date(time).toLocaleString();
  return {
    Id: id,
    Args: args,
    Group: group,
    Priority: priority,
    Progress: progress,
    Result: result,
    Headers: headers,
    Added: date(message.addedAt),
    Due: date(message.runAt),
    Ended: date(message.doneAt ?? message.failedAt),
    'Failed runs': String(attempts),
    Error: error?.text,
    Stack: error?.stack,
    Causes: error?.causes,
  };
}

function Details({
  message,
  queue,
  showsState,
}: {
  message: Message;
  queue: string;
  showsState: boolean;
}): VNode {
  const { id, task, state, args, progress, result, error, group, priority } = message;
  const time = message.doneAt ?? message.failedAt ?? message.runAt ?? message.addedAt;
  return (
    <>
      <summary>
        <strong>{task || 'Unreadable'}</strong>
        <span class="content">
          {showsState && <StateBadge state={state} />}
          {message.isWorkflow && (
            <a class="badge ready" href={workflowLink(queue, id)}>
              Timeline
            </a>
          )}
          {priority && (
            <span
              class={`badge ${priority.startsWith('high') ? 'delayed' : 'muted'}`}
              title="Priority"
            >
              {priority}
            </span>
          )}
          {group && (
            <bdi class="badge ready" title="Group">
              {group.slice(0, 200)}
            </bdi>
          )}
          <code class="muted">{args?.slice(0, 200)}</code>
        </span>
        <span class={error && !progress ? 'dead' : 'running'}>
          {(progress ?? result)?.slice(0, 200) ?? error?.message}
        </span>
        <span class="muted number">{time !== undefined && relative(time, Date.now())}</span>
      </summary>
      <Fields fields={fieldsOf(message)} />
    </>
  );
}
