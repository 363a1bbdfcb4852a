import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Attempt, Job as JobDetail, QueueSummary } from '../src/wire.ts';
import { usePoll } from './api.ts';
import { count, timing } from './format.ts';
import { EditArgs } from './forms.tsx';
import { ACTIONS, fieldsOf, LABELS, type Perform } from './messages.tsx';
import { Fields, Loaded, Notice } from './parts.tsx';
import { queryOf, workflowLink } from './route.ts';
import { StateBadge } from './status.tsx';

interface Props {
  queue: QueueSummary;
  id: string;
  /** Absent in read-only mode. */
  perform: Perform | undefined;
}

/** All that is known about one job. */
export function Job({ queue: { name: queue, approximate }, id, perform }: Props): VNode {
  // Where looking for a dead letter means receiving it, the page does not do that by itself.
  const polled = usePoll<JobDetail>(`job?${queryOf({ queue, id })}`, 2000, !approximate);
  const [isEditing, setEditing] = useState(false);
  if (polled.problem?.code === 'NOT_FOUND')
    return (
      <Notice title={polled.data ? 'The job has left the queue' : 'No such job'}>
        {polled.problem.message}
      </Notice>
    );

  const show = (job: JobDetail): VNode => {
    const { task, state, error, history, logs, droppedLogs, duration } = job;
    const isInHistory =
      history.at(-1)?.error.stack === error?.stack && history.at(-1)?.error.text === error?.text;
    const fields = {
      ...fieldsOf(job),
      ...(isInHistory && { Error: undefined, Stack: undefined, Causes: undefined }),
      'Run time': duration === undefined ? undefined : timing(duration),
    };
    return (
      <>
        <section class="card detail">
          <div class="inline">
            <h2>
              <bdi>{task || 'Job'}</bdi>
            </h2>
            <StateBadge state={state} />
            {job.isWorkflow && (
              <a class="badge ready" href={workflowLink(queue, id)}>
                Timeline
              </a>
            )}
            {perform &&
              ACTIONS[state].map((action) => (
                <button onClick={() => void perform(action, [id]).then(polled.refresh)}>
                  {LABELS[action]}
                </button>
              ))}
            {perform && job.isEditable && (
              <button onClick={() => setEditing(true)}>Edit and retry</button>
            )}
            {approximate && <button onClick={polled.refresh}>Refresh</button>}
          </div>
          <Fields fields={fields} />
        </section>
        {history.length > 0 && (
          <section class="card detail">
            <h2>Failed attempts</h2>
            {history.map((attempt) => (
              <FailedAttempt {...attempt} />
            ))}
          </section>
        )}
        {logs.length > 0 && (
          <section class="card detail">
            <h2>Log</h2>
            {droppedLogs > 0 && (
              <span class="muted">{count(droppedLogs)} earlier lines are not kept</span>
            )}
            <div class="log" role="log" tabIndex={0}>
              {logs.map((line) => (
                <pre>{line || ' '}</pre>
              ))}
            </div>
          </section>
        )}
      </>
    );
  };
  const stopEditing = (): void => {
    setEditing(false);
    polled.refresh();
  };
  return (
    <>
      <Loaded polled={polled}>{show}</Loaded>
      {isEditing && <EditArgs queue={queue} id={id} onClose={stopEditing} />}
    </>
  );
}

function FailedAttempt({ attempt, failedAt, error }: Attempt): VNode {
  return (
    <div class="attempt">
      <span class="muted">
        Attempt {attempt}, {new Date(failedAt).toLocaleString()}
      </span>
      <pre class="dead">{error.text}</pre>
      {error.causes && <pre>{error.causes.replace(/^(?! )/gm, 'Caused by ')}</pre>}
      {error.stack && (
        <details>
          <summary class="muted">Stack</summary>
          <pre>{error.stack}</pre>
        </details>
      )}
    </div>
  );
}
