import type { VNode } from 'preact';
import type { Schedule, Worker } from '../src/wire.ts';
import { post, usePoll } from './api.ts';
import { useChanges } from './changes.tsx';
import { count, relative } from './format.ts';
import { Loaded, Notice, Status, Table } from './parts.tsx';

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

export function Schedules({ isWritable }: { isWritable: boolean }): VNode {
  const { change, news } = useChanges();
  const run = (queue: string, id: string): Promise<void> =>
    change('Run now', async () => {
      const { duplicate } = await post<{ duplicate: boolean }>('schedules', { queue, id });
      return duplicate
        ? `Nothing was added, since the last job of ${id} is unfinished`
        : `Added a job of ${id}`;
    });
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
      {isWritable && (
        <td class="number pinned">
          <button onClick={() => void run(queue, id)}>Run now</button>
        </td>
      )}
    </tr>
  );
  return (
    <Loaded polled={usePoll<Schedule[]>('schedules', 2000)}>
      {(schedules) =>
        schedules.length > 0 ? (
          <>
            <Table
              columns={[
                'Schedule',
                'Queue',
                'Task',
                'When',
                '#Next',
                ...(isWritable ? ['#Action'] : []),
              ]}
            >
              {schedules.map(row)}
            </Table>
            <span class="news" role="status">
              {news}
            </span>
          </>
        ) : (
          <Notice title="No schedules">No running process has called queue.schedule.</Notice>
        )
      }
    </Loaded>
  );
}
