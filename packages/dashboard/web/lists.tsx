import type { VNode } from 'preact';
import type { Overview, Schedule, Worker } from '../src/wire.ts';
import { usePoll } from './api.ts';
import { count, relative, span } from './format.ts';
import { Loaded, Notice, Status, Table } from './parts.tsx';

export const STATES = ['ready', 'running', 'delayed', 'dead'] as const;

export function Queues({ overview: { queues, time } }: { overview: Overview }): VNode {
  if (queues.length === 0)
    return <Notice title="No queues yet">A queue appears with its first message or worker.</Notice>;
  return (
    <Table
      columns={[
        'Queue',
        'Status',
        '#Ready',
        '#Running',
        '#Delayed',
        '#Dead',
        '#Oldest waiting',
        '#Done',
      ]}
    >
      {queues.map((queue) => (
        <tr key={queue.name}>
          <th scope="row">
            <a href={`#/queues/${queue.name}`}>{queue.name}</a>
          </th>
          <td>
            <Status paused={queue.paused} />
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
  );
}

export function Workers(): VNode {
  const row = (worker: Worker): VNode => (
    <tr key={worker.id}>
      <th scope="row">
        {worker.host} <span class="muted">pid {worker.pid}</span>
      </th>
      <td>{worker.queues.join(', ')}</td>
      <td>
        <Status paused={worker.paused} />
      </td>
      <td>
        <progress aria-label="Size of the pool" max={worker.maxWorkers} value={worker.workers} />{' '}
        {worker.workers}{' '}
        <span class="muted">
          of {worker.minWorkers}–{worker.maxWorkers}
        </span>
      </td>
      <td class="number">{count(worker.inFlight)}</td>
      <td class="number">{count(worker.processed)}</td>
      <td class="number">{relative(Date.parse(worker.lastSeen), Date.now())}</td>
    </tr>
  );
  const columns = [
    'Process',
    'Queues',
    'Status',
    'Autoscaled workers',
    '#In flight',
    '#Done',
    '#Last seen',
  ];
  return (
    <Loaded polled={usePoll<Worker[]>('workers', 2000)}>
      {(workers) =>
        workers.length > 0 ? (
          <Table columns={columns}>{workers.map(row)}</Table>
        ) : (
          <Notice title="No workers">No process has started a consumer.</Notice>
        )
      }
    </Loaded>
  );
}

export function Schedules(): VNode {
  const row = ({ queue, id, task, cron, timezone, every, nextRunAt }: Schedule): VNode => (
    <tr key={`${queue} ${id}`}>
      <th scope="row">{id}</th>
      <td>
        <a href={`#/queues/${queue}`}>{queue}</a>
      </td>
      <td>{task}</td>
      <td>
        <code>{cron ?? `every ${(every ?? 0) / 1000} s`}</code>{' '}
        <span class="muted">{timezone}</span>
      </td>
      <td class="number">{nextRunAt ? relative(Date.parse(nextRunAt), Date.now()) : 'never'}</td>
    </tr>
  );
  return (
    <Loaded polled={usePoll<Schedule[]>('schedules', 2000)}>
      {(schedules) =>
        schedules.length > 0 ? (
          <Table columns={['Schedule', 'Queue', 'Task', 'When', '#Next']}>
            {schedules.map(row)}
          </Table>
        ) : (
          <Notice title="No schedules">No running process has called queue.schedule.</Notice>
        )
      }
    </Loaded>
  );
}
