import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Action, Group, GroupAction, Overview, QueueSummary, State } from '../src/wire.ts';
import { act, actOnGroup } from './api.ts';
import { Charts } from './charts.tsx';
import { count, span } from './format.ts';
import { Groups } from './groups.tsx';
import { STATES } from './lists.tsx';
import { LABELS, Messages } from './messages.tsx';
import { Confirm, Status } from './parts.tsx';
import { Workflow } from './workflow.tsx';
import { Workflows } from './workflows.tsx';

const ASKED_FIRST: Action[] = ['delete', 'cancel', 'restart', 'delete-all', 'retry-all'];
const OTHER_VIEWS = { groups: 'Groups', workflows: 'Workflows' };

interface Props {
  queue: QueueSummary;
  view: State | 'groups' | 'workflows';
  /** The id of the one to show among the workflows. */
  workflow: string | undefined;
  overview: Overview;
  history: Overview[];
  onChange: () => void;
}

export function Queue({ queue, view, workflow, overview, history, onChange }: Props): VNode {
  const [question, setQuestion] = useState<Parameters<typeof Confirm>[0]>();
  const [news, setNews] = useState('');

  const perform = async (action: Action, ids?: string[]): Promise<void> => {
    const label = LABELS[action];
    const what = ids
      ? `${ids.length} message${ids.length === 1 ? '' : 's'}`
      : `${count(queue.dead)} dead letters`;
    if (ASKED_FIRST.includes(action)) {
      const yes = await new Promise<boolean>((onAnswer) =>
        setQuestion({ question: `${label} ${what} of ${queue.name}?`, label, onAnswer }),
      );
      setQuestion(undefined);
      if (!yes) return;
    }
    setNews(`${label}…`);
    try {
      const changed = await act(queue.name, action, ids);
      setNews(['pause', 'resume'].includes(action) ? '' : `${label}: ${count(changed)} changed`);
    } catch (error) {
      setNews(`${label} failed. ${(error as Error).message}`);
    }
    onChange();
  };

  const performOnGroup = async (action: GroupAction, { key }: Group): Promise<void> => {
    setNews(`${LABELS[action]}…`);
    try {
      await actOnGroup(queue.name, action, key);
      setNews('');
    } catch (error) {
      setNews(`${LABELS[action]} failed. ${(error as Error).message}`);
    }
  };

  const toggle = queue.paused ? 'resume' : 'pause';
  return (
    <>
      <div class="heading">
        <h1>{queue.name}</h1>
        <Status paused={queue.paused} />
        {queue.oldestReadyAt !== null && (
          <span class="muted">Oldest waiting {span(overview.time - queue.oldestReadyAt)}</span>
        )}
        {queue.approximate && <span class="muted">Counts may lag</span>}
        <span class="news" role="status">
          {news}
        </span>
        {!overview.readOnly && (
          <button onClick={() => void perform(toggle)}>{LABELS[toggle]}</button>
        )}
      </div>
      <Charts history={history} queue={queue.name} />
      <nav class="views" aria-label="Views">
        <a
          href={`#/queues/${queue.name}`}
          aria-current={view === 'groups' || view === 'workflows' ? undefined : 'true'}
        >
          Messages
        </a>
        {Object.entries(OTHER_VIEWS).map(([each, title]) => (
          <a
            href={`#/queues/${queue.name}/${each}`}
            aria-current={view === each ? 'page' : undefined}
          >
            {title}
          </a>
        ))}
      </nav>
      {view === 'workflows' ? (
        workflow ? (
          <Workflow
            key={workflow}
            queue={queue.name}
            id={workflow}
            perform={overview.readOnly ? undefined : perform}
          />
        ) : (
          <Workflows queue={queue.name} />
        )
      ) : view === 'groups' ? (
        <Groups queue={queue.name} perform={overview.readOnly ? undefined : performOnGroup} />
      ) : (
        <>
          <nav class="states" aria-label="States">
            {STATES.map((each) => (
              <a
                class="card"
                href={`#/queues/${queue.name}/${each}`}
                aria-current={each === view ? 'page' : undefined}
              >
                <span class="muted">{each}</span>
                <strong class={each}>{count(queue[each])}</strong>
              </a>
            ))}
          </nav>
          <Messages
            key={view}
            queue={queue}
            state={view}
            perform={overview.readOnly ? undefined : perform}
          />
        </>
      )}
      {question && <Confirm {...question} />}
    </>
  );
}
