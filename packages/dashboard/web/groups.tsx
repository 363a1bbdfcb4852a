import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Group, GroupAction, GroupPage } from '../src/wire.ts';
import { usePoll } from './api.ts';
import { count } from './format.ts';
import { LABELS } from './messages.tsx';
import { Loaded, Notice, Pages, Status, Table } from './parts.tsx';
import { jobLink } from './route.ts';

interface Props {
  queue: string;
  /** Absent in read-only mode. */
  perform: ((action: GroupAction, group: Group) => Promise<void>) | undefined;
}

export function Groups({ queue, perform }: Props): VNode {
  const [cursors, setCursors] = useState<string[]>([]);
  const cursor = cursors.at(-1);
  const query = new URLSearchParams({ queue, ...(cursor && { cursor }) });
  const polled = usePoll<GroupPage>(`groups?${query.toString()}`, 3000);

  const row = (group: Group): VNode => {
    const { key, name, waiting, running, paused, blockedBy } = group;
    const toggle = paused ? 'resume' : 'pause';
    return (
      <tr key={key}>
        <th scope="row">
          <bdi class="name" title={name}>
            {name}
          </bdi>
        </th>
        <td>
          {blockedBy !== undefined && !paused ? (
            <span class="badge dead">Blocked</span>
          ) : (
            <Status paused={paused} />
          )}
        </td>
        <td class={`number ${waiting ? 'ready' : 'muted'}`}>{count(waiting)}</td>
        <td class={`number ${running ? 'running' : 'muted'}`}>{count(running)}</td>
        <td>
          {blockedBy === undefined ? (
            <span class="muted">–</span>
          ) : (
            <a class="name" href={jobLink(queue, blockedBy)} title={`The dead letter ${blockedBy}`}>
              <code>{blockedBy}</code>
            </a>
          )}
        </td>
        {perform && (
          <td class="number pinned">
            <button
              aria-label={`${LABELS[toggle]} ${name.slice(0, 200)}`}
              onClick={() => void perform(toggle, group).then(polled.refresh)}
            >
              {LABELS[toggle]}
            </button>
          </td>
        )}
      </tr>
    );
  };

  const columns = ['Group', 'Status', '#Waiting', '#Running', 'Blocked by'];
  const list = ({ items, cursor: next }: GroupPage): VNode => (
    <>
      {items.length > 0 ? (
        <Table columns={perform ? [...columns, '#Action'] : columns}>{items.map(row)}</Table>
      ) : (
        <Notice title={cursor ? 'No more groups' : 'No groups'}>
          A group is listed while it has messages, is paused or has limits of its own.
        </Notice>
      )}
      <Pages cursors={cursors} next={next} onTurn={setCursors} />
    </>
  );
  return <Loaded polled={polled}>{list}</Loaded>;
}
