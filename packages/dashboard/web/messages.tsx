import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type {
  Action,
  Message,
  MessageError,
  MessageAction,
  MessagePage,
  QueueSummary,
  State,
} from '../src/wire.ts';
import { usePoll } from './api.ts';
import { count, relative, workflowLink } from './format.ts';
import { Fields, Loaded, Notice } from './parts.tsx';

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

const ACTIONS: Record<State, MessageAction[]> = {
  ready: ['cancel'],
  running: ['cancel'],
  delayed: ['run', 'cancel'],
  dead: ['retry', 'delete'],
};

interface Props {
  queue: QueueSummary;
  state: State;
  /** Absent in read-only mode. */
  perform: ((action: Action, ids?: string[]) => Promise<void>) | undefined;
}

export function Messages({ queue, state, perform }: Props): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const [selected, setSelected] = useState<string[]>([]);
  const [opened, setOpened] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const query = new URLSearchParams({ queue: queue.name, state, ...(cursor && { cursor }) });
  // The list stands still while someone reads or picks. Where listing means receiving, it always does.
  const live = !queue.approximate && selected.length + opened.length === 0;
  const polled = usePoll<MessagePage>(`messages?${query.toString()}`, 3000, live);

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
      {items.length === 0 && <Notice title={`No ${state} messages`} />}
      {perform && items.length > 0 && (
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
            {ACTIONS[state].map((action) => button(action, selected, ' selected'))}
            {state === 'dead' && [button('retry-all'), button('delete-all')]}
          </div>
        </div>
      )}
      {items.map((message) => (
        <div class="message" key={message.id}>
          {perform && (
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
            <Details message={message} queue={queue.name} />
          </details>
          {perform && (
            <div class="actions">
              {ACTIONS[state].map((action) => button(action, [message.id]))}
            </div>
          )}
        </div>
      ))}
      <div class="toolbar">
        <span class="muted">
          {items.length} of {count(queue[state])}
          {queue.approximate &&
            '. Dead letters are read by receiving them, so this is a sample and does not update itself.'}
        </span>
        <div class="actions">
          {!live && <button onClick={() => turnTo(cursors)}>Refresh</button>}
          <button disabled={!cursor} onClick={() => turnTo(cursors.slice(0, -1))}>
            Previous
          </button>
          <button disabled={!next} onClick={() => turnTo([...cursors, next ?? ''])}>
            Next
          </button>
        </div>
      </div>
    </div>
  );
  return <Loaded polled={polled}>{list}</Loaded>;
}

function Details({ message, queue }: { message: Message; queue: string }): VNode {
  const { id, task, args, headers, progress, attempts, addedAt, runAt, failedAt, error } = message;
  const { group, priority } = message;
  const fields = {
    Id: id,
    Args: args,
    Group: group,
    Priority: priority,
    Progress: progress,
    Headers: headers,
    Added: new Date(addedAt).toLocaleString(),
    'Failed runs': String(attempts),
    Error: error && `${error.name}: ${error.message}`,
    Stack: error?.stack,
    Causes: (error && causesOf(error).join('\n')) || undefined,
  };
  return (
    <>
      <summary>
        <strong>{task || 'Unreadable'}</strong>
        <span class="content">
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
          <code class="muted">{args.slice(0, 200)}</code>
        </span>
        <span class={error && !progress ? 'dead' : 'running'}>
          {progress?.slice(0, 200) ?? error?.message}
        </span>
        <span class="muted number">{relative(failedAt ?? runAt ?? addedAt, Date.now())}</span>
      </summary>
      <Fields fields={fields} />
    </>
  );
}

/** A line for each error that is nested in this one, indented by its depth. */
function causesOf({ cause, errors = [] }: MessageError): string[] {
  return [...errors, ...(cause ? [cause] : [])].flatMap((inner) => [
    `${inner.name}: ${inner.message}`,
    ...causesOf(inner).map((line) => `  ${line}`),
  ]);
}
