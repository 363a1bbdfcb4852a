import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Action, WorkflowDetail } from '../src/wire.ts';
import { post, usePoll } from './api.ts';
import { LABELS } from './messages.tsx';
import { Fields, Loaded, Notice } from './parts.tsx';
import { jobLink } from './route.ts';
import { Timeline } from './timeline.tsx';
import { describeWaits, WorkflowState } from './workflows.tsx';

const ACTIONS: Record<WorkflowDetail['state'], Action[]> = {
  ready: ['cancel'],
  running: ['cancel'],
  delayed: ['cancel'],
  dead: ['retry', 'restart'],
  done: [],
  cancelled: [],
};

interface Props {
  queue: string;
  id: string;
  /** Absent in read-only mode. */
  perform: ((action: Action, ids: string[]) => Promise<void>) | undefined;
}

export function Workflow({ queue, id, perform }: Props): VNode {
  const query = new URLSearchParams({ queue, id });
  const polled = usePoll<WorkflowDetail>(`workflow?${query.toString()}`, 2000);
  if (polled.problem?.code === 'NOT_FOUND')
    return <Notice title="No such workflow">{polled.problem.message}</Notice>;

  const show = (workflow: WorkflowDetail): VNode => {
    const { task, state, args, result, progress, error, addedAt, waitingFor } = workflow;
    const fields = {
      Id: id,
      Added: new Date(addedAt).toLocaleString(),
      Args: args,
      'Waiting for': describeWaits(waitingFor) || undefined,
      Progress: progress,
      Result: result,
      Error: error?.text,
    };
    return (
      <>
        <section class="card detail">
          <div class="inline">
            <h2>{task}</h2>
            <WorkflowState state={state} />
            <a class="badge ready" href={jobLink(queue, id)}>
              Log
            </a>
            {perform &&
              ACTIONS[state].map((action) => (
                <button onClick={() => void perform(action, [id]).then(polled.refresh)}>
                  {LABELS[action]}
                </button>
              ))}
          </div>
          <Fields fields={fields} />
          {perform && ACTIONS[state].includes('cancel') && (
            <SignalForm queue={queue} workflow={workflow} onSent={polled.refresh} />
          )}
        </section>
        <Timeline workflow={workflow} />
      </>
    );
  };
  return <Loaded polled={polled}>{show}</Loaded>;
}

function SignalForm(props: { queue: string; workflow: WorkflowDetail; onSent: () => void }): VNode {
  const { queue, workflow, onSent } = props;
  const [typedName, setName] = useState<string>();
  const [value, setValue] = useState('true');
  const [news, setNews] = useState('');
  const name = typedName ?? workflow.waitingFor.find(({ kind }) => kind === 'signal')?.name ?? '';

  const send = async (): Promise<void> => {
    try {
      await post('signal', { queue, id: workflow.id, name, value });
      setNews(`Sent ${name}`);
      onSent();
    } catch (error) {
      setNews(`Not sent. ${(error as Error).message}`);
    }
  };
  return (
    <form
      class="inline"
      onSubmit={(event) => {
        event.preventDefault();
        void send();
      }}
    >
      <label>
        Signal
        <input
          required
          value={name}
          onInput={({ currentTarget }) => setName(currentTarget.value)}
        />
      </label>
      <label>
        Value as JSON
        <input
          required
          value={value}
          onInput={({ currentTarget }) => setValue(currentTarget.value)}
        />
      </label>
      <button>Send</button>
      <span class="muted" role="status">
        {news}
      </span>
    </form>
  );
}
