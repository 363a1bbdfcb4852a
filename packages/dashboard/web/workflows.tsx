import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Wait, WorkflowPage, WorkflowSummary } from '../src/wire.ts';
import { usePoll } from './api.ts';
import { relative } from './format.ts';
import { Loaded, Notice, Pages, Table } from './parts.tsx';
import { workflowLink } from './route.ts';
import { StateBadge } from './status.tsx';

export function WorkflowState({ state }: Pick<WorkflowSummary, 'state'>): VNode {
  return <StateBadge state={state} title={state === 'delayed' ? 'Waiting' : undefined} />;
}

export function describeWaits(waits: Wait[]): string {
  const describe = ({ kind, name, until }: Wait): string =>
    (kind === name ? kind : `${kind} ${name}`) +
    (until === undefined ? '' : ` (ends ${relative(until, Date.now())})`);
  return waits.map(describe).join(', ');
}

export function Workflows({ queue }: { queue: string }): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const [wanted, setWanted] = useState('');
  const cursor = cursors.at(-1);
  const query = new URLSearchParams({ queue, ...(cursor && { cursor }) });
  const polled = usePoll<WorkflowPage>(`workflows?${query.toString()}`, 3000);

  const row = ({ id, task, state, addedAt, waitingFor }: WorkflowSummary): VNode => (
    <tr key={id}>
      <th scope="row">
        <a class="name" href={workflowLink(queue, id)} title={id}>
          <code>{id}</code>
        </a>
      </th>
      <td>
        <bdi class="name">{task}</bdi>
      </td>
      <td>
        <WorkflowState state={state} />
      </td>
      <td>
        <bdi class="name">{describeWaits(waitingFor) || '–'}</bdi>
      </td>
      <td class="number muted">{relative(addedAt, Date.now())}</td>
    </tr>
  );

  const list = ({ items, cursor: next }: WorkflowPage): VNode => (
    <>
      <form
        class="inline"
        onSubmit={(event) => {
          event.preventDefault();
          location.hash = workflowLink(queue, wanted);
        }}
      >
        <label>
          Workflow id
          <input required onInput={({ currentTarget }) => setWanted(currentTarget.value)} />
        </label>
        <button>Open</button>
      </form>
      {items.length > 0 ? (
        <Table columns={['Id', 'Workflow', 'State', 'Waiting for', '#Added']}>
          {items.map(row)}
        </Table>
      ) : (
        <Notice title={cursor ? 'No more workflows' : 'No unfinished workflows'}>
          Those that have failed are among the dead messages.
        </Notice>
      )}
      <Pages cursors={cursors} next={next} onTurn={setCursors} />
    </>
  );
  return <Loaded polled={polled}>{list}</Loaded>;
}
