import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Overview, QueueSummary } from '../src/wire.ts';
import { count, span } from './format.ts';
import { Notice, Table } from './parts.tsx';
import { QueueStatus, statusOf } from './status.tsx';

export const STATES = ['ready', 'running', 'delayed', 'dead'] as const;

const ROWS = 100;
const natural = new Intl.Collator('en', { numeric: true });

/** What each column is sorted by. A first click puts the largest, or the most urgent, first. */
const COLUMNS: Record<string, (queue: QueueSummary) => string | number> = {
  Queue: ({ name }) => name,
  Status: (queue) => `${Number(queue.reasons.length === 0)}${statusOf(queue)}`,
  '#Ready': ({ ready }) => -(ready ?? 0),
  '#Running': ({ running }) => -(running ?? 0),
  '#Delayed': ({ delayed }) => -(delayed ?? 0),
  '#Dead': ({ dead }) => -(dead ?? 0),
  '#Oldest waiting': ({ oldestReadyAt }) => oldestReadyAt ?? Number.MAX_SAFE_INTEGER,
  '#Done': ({ totals }) => -(totals?.done ?? 0),
};

function compare(a: string | number = '', b: string | number = ''): number {
  return typeof a === 'number' && typeof b === 'number'
    ? a - b
    : natural.compare(String(a), String(b));
}

export function Queues({ overview: { queues, time } }: { overview: Overview }): VNode {
  const [filter, setFilter] = useState('');
  const [order, setOrder] = useState({ column: 'Queue', isReversed: false });
  const [rows, setRows] = useState(ROWS);
  if (queues.length === 0)
    return <Notice title="No queues yet">A queue appears with its first message or worker.</Notice>;

  const wanted = filter.trim().toLowerCase();
  const keyOf = COLUMNS[order.column];
  const shown = queues
    .filter((queue) =>
      [queue.name, statusOf(queue)].some((text) => text.toLowerCase().includes(wanted)),
    )
    .sort(
      (a, b) =>
        (order.isReversed ? -1 : 1) * compare(keyOf?.(a), keyOf?.(b)) || compare(a.name, b.name),
    );
  const sorting = {
    column: order.column,
    isDescending: order.column.startsWith('#') !== order.isReversed,
    onSort: (column: string) =>
      setOrder({ column, isReversed: column === order.column && !order.isReversed }),
  };
  return (
    <>
      <div class="inline">
        <input
          type="search"
          aria-label="Filter the queues"
          placeholder="Filter by name or status"
          value={filter}
          onInput={({ currentTarget }) => setFilter(currentTarget.value)}
        />
        <span class="muted" role="status">
          {wanted && `${count(shown.length)} of ${count(queues.length)} queues`}
        </span>
      </div>
      <Table columns={Object.keys(COLUMNS)} sorting={sorting}>
        {shown.slice(0, rows).map((queue) => (
          <tr key={queue.name}>
            <th scope="row">
              <a href={`#/queues/${queue.name}`}>{queue.name}</a>
            </th>
            <td>
              <QueueStatus queue={queue} />
            </td>
            {STATES.map((state) => (
              <td class={`number ${queue[state] ? state : 'muted'}`}>{count(queue[state])}</td>
            ))}
            <td class="number">
              {queue.oldestReadyAt === null ? '–' : span(time - queue.oldestReadyAt)}
            </td>
            <td class="number">{count(queue.totals?.done ?? null)}</td>
          </tr>
        ))}
      </Table>
      {shown.length > rows && (
        <div class="actions pages">
          <span class="muted">
            {count(rows)} of {count(shown.length)}
          </span>
          <button onClick={() => setRows(rows + ROWS)}>Show more</button>
        </div>
      )}
    </>
  );
}
