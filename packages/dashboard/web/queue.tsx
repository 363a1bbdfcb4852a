import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type {
  Action,
  FailureGroup,
  Filter,
  Group,
  GroupAction,
  Overview,
  QueueSummary,
} from '../src/wire.ts';
import { act, post } from './api.ts';
import { useChanges } from './changes.tsx';
import { Charts } from './charts.tsx';
import { Failures } from './failures.tsx';
import { count, span } from './format.ts';
import { AddJob, EditLimits } from './forms.tsx';
import { Groups } from './groups.tsx';
import { Job } from './job.tsx';
import { LABELS, Messages, type Perform } from './messages.tsx';
import { STATES } from './queues.tsx';
import { queryOf, viewLink, type Route } from './route.ts';
import { QueueStatus, Reasons } from './status.tsx';
import { Workflow } from './workflow.tsx';
import { Workflows } from './workflows.tsx';

const ASKED_FIRST: Action[] = ['delete', 'cancel', 'restart', 'delete-all', 'retry-all'];
const VIEWS = { ready: 'Messages', failures: 'Errors', groups: 'Groups', workflows: 'Workflows' };
const LISTS = [...STATES, 'done', 'search'] as const;

interface Props {
  queue: QueueSummary;
  route: Route;
  overview: Overview;
  /** Those that have been loaded so far. */
  overviews: Overview[];
  onChange: () => void;
}

const counted = (amount: number | null, noun: string): string =>
  `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;

export function Queue({
  queue,
  route: { view = 'ready', item, filter },
  overview,
  overviews,
  onChange,
}: Props): VNode {
  const { name } = queue;
  const { change, news, question } = useChanges(onChange);
  const [form, setForm] = useState<'add' | 'limits'>();

  const perform: Perform = (action, ids) => {
    const what = ids ? counted(ids.length, 'message') : counted(queue.dead, 'dead letter');
    const label = LABELS[action];
    const work = async (): Promise<string> => {
      const changed = await act(name, action, ids);
      return ['pause', 'resume'].includes(action) ? '' : `${label}: ${count(changed)} changed`;
    };
    return change(
      label,
      work,
      ASKED_FIRST.includes(action) ? `${label} ${what} of ${name}?` : undefined,
    );
  };
  const performOnGroup = (action: GroupAction, { key }: Group): Promise<void> =>
    change(LABELS[action], () =>
      post('groups', { queue: name, action, group: key }).then(() => ''),
    );
  const performOnFailures = (
    action: 'retry' | 'delete',
    { task, error, ...group }: FailureGroup,
  ): Promise<void> => {
    const label = LABELS[action];
    const work = async (): Promise<string> => {
      const changed = await post<{ count: number }>('failures', {
        queue: name,
        action,
        task,
        error,
      });
      return `${label}: ${count(changed.count)} changed`;
    };
    return change(
      label,
      work,
      `${label} ${counted(group.count, 'dead letter')} of ${task} with this error?`,
    );
  };
  const ifWritable = <T,>(action: T): T | undefined => (overview.readOnly ? undefined : action);

  const content = (): VNode => {
    if (view === 'jobs' && item)
      return <Job key={item} queue={queue} id={item} perform={ifWritable(perform)} />;
    if (view === 'workflows' && item)
      return <Workflow key={item} queue={name} id={item} perform={ifWritable(perform)} />;
    if (view === 'workflows') return <Workflows queue={name} />;
    if (view === 'groups') return <Groups queue={name} perform={ifWritable(performOnGroup)} />;
    if (view === 'failures')
      return <Failures queue={queue} perform={ifWritable(performOnFailures)} />;
    const list = LISTS.find((each) => each === view) ?? 'ready';
    return (
      <>
        <nav class="states" aria-label="States">
          {[...STATES, 'done' as const].map((each) => (
            <a
              class="card"
              href={viewLink(name, each)}
              aria-current={each === list ? 'page' : undefined}
            >
              <span class="muted">{each}</span>
              <strong class={each}>
                {count(each === 'done' ? (queue.totals?.done ?? null) : queue[each])}
              </strong>
            </a>
          ))}
        </nav>
        <Messages
          key={`${list}?${queryOf(filter)}`}
          {...{ queue, list, filter }}
          perform={ifWritable(perform)}
        />
      </>
    );
  };

  const toggle = queue.paused ? 'resume' : 'pause';
  const tab = Object.hasOwn(VIEWS, view) ? view : 'ready';
  const closeForm = (): void => {
    setForm(undefined);
    onChange();
  };
  return (
    <>
      <div class="heading">
        <h1>{name}</h1>
        <QueueStatus queue={queue} />
        {queue.oldestReadyAt !== null && (
          <span class="muted">Oldest waiting {span(overview.time - queue.oldestReadyAt)}</span>
        )}
        {queue.approximate && <span class="muted">Counts may lag</span>}
        <span class="news" role="status">
          {news}
        </span>
        {!overview.readOnly && (
          <div class="actions">
            <button onClick={() => setForm('add')}>Add job</button>
            <button onClick={() => setForm('limits')}>Limits</button>
            <button onClick={() => void perform(toggle)}>{LABELS[toggle]}</button>
          </div>
        )}
      </div>
      <Reasons queue={queue} />
      {!item && <Charts overviews={overviews} queue={name} />}
      <div class="views">
        <nav aria-label="Views">
          {Object.entries(VIEWS).map(([each, title]) => (
            <a href={viewLink(name, each)} aria-current={each === tab ? 'true' : undefined}>
              {title}
            </a>
          ))}
        </nav>
        <Search key={queryOf(filter)} queue={name} filter={view === 'search' ? filter : {}} />
      </div>
      {content()}
      {question}
      {form === 'add' && <AddJob queue={name} onClose={closeForm} />}
      {form === 'limits' && <EditLimits queue={name} onClose={closeForm} />}
    </>
  );
}

function Search({ queue, filter }: { queue: string; filter: Filter }): VNode {
  const search = (form: HTMLFormElement): void => {
    const given = [...new FormData(form)].map(([name, value]) => [
      name,
      (value as string).trim() || undefined,
    ]);
    location.hash = viewLink(queue, 'search', Object.fromEntries(given) as Filter);
  };
  return (
    <form
      class="inline"
      role="search"
      onSubmit={(event) => {
        event.preventDefault();
        search(event.currentTarget);
      }}
    >
      <input
        type="search"
        name="search"
        aria-label="Find a job by id or text"
        placeholder="Id or text"
        defaultValue={filter.search}
      />
      <input
        class="narrow"
        name="task"
        aria-label="Only of this task"
        placeholder="Task"
        defaultValue={filter.task}
      />
      <button>Find</button>
    </form>
  );
}
