import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { History, Overview, Range, TaskSummary } from '../src/wire.ts';
import { usePoll } from './api.ts';
import { Chart, COLOURS, type Series } from './chart.tsx';
import { count, short, timing } from './format.ts';
import { LiveCharts } from './live-charts.tsx';
import { Loaded, Table } from './parts.tsx';
import { queryOf } from './route.ts';

const timeOfDay = (time: number): string => new Date(time).toTimeString().slice(0, 5);
const day = (time: number): string =>
  new Date(time).toLocaleDateString('en', { month: 'short', day: 'numeric' });

const RANGES = {
  hour: { step: 'minute', every: 5000, formatTime: timeOfDay },
  day: { step: '15 min', every: 60_000, formatTime: timeOfDay },
  month: { step: '6 h', every: 300_000, formatTime: day },
} satisfies Record<Range, object>;
const CHOICES = { live: 'Live', hour: 'Hour', day: 'Day', month: '30 days' };

/** The past of one queue, or of all. */
export function Charts({ overviews, queue }: { overviews: Overview[]; queue?: string }): VNode {
  const [range, setRange] = useState<keyof typeof CHOICES>('hour');
  const [task, setTask] = useState<string>();
  const { every = 60_000 } = range === 'live' ? {} : RANGES[range];
  const path = `history?${queryOf({ queue, task, range: range === 'live' ? 'hour' : range })}`;
  const polled = usePoll<History>(path, every);
  if (polled.problem?.code === 'UNSUPPORTED') return <LiveCharts overviews={overviews} />;
  return (
    <section class="history" aria-label="History">
      <div class="inline">
        <div class="choices" role="group" aria-label="Time range">
          {Object.entries(CHOICES).map(([each, title]) => (
            <button aria-pressed={each === range} onClick={() => setRange(each as Range)}>
              {title}
            </button>
          ))}
        </div>
        {task !== undefined && range !== 'live' && (
          <>
            <span class="muted">
              Only <bdi>{task}</bdi>
            </span>
            <button onClick={() => setTask(undefined)}>All tasks</button>
          </>
        )}
      </div>
      {range === 'live' ? (
        <LiveCharts overviews={overviews} />
      ) : (
        <Loaded polled={polled} keepsLast>
          {(history) => (
            <>
              <PastCharts history={history} range={range} />
              {history.tasks.length > 0 && <Tasks tasks={history.tasks} onChoose={setTask} />}
            </>
          )}
        </Loaded>
      )}
    </section>
  );
}

function PastCharts({
  history: { points, total },
  range,
}: {
  history: History;
  range: Range;
}): VNode {
  const { step, formatTime } = RANGES[range];
  const common = { times: points.map(({ at }) => at), formatTime };
  const series = (
    field: keyof History['points'][number],
    colour: string,
    name: string,
  ): Series => ({
    values: points.map((point) => point[field]),
    colour,
    name,
  });
  const times = (title: string, field: 'wait' | 'run'): VNode => (
    <Chart
      {...common}
      title={title}
      figure={total[field]}
      unit="average"
      format={timing}
      series={[
        series(field, COLOURS.accent, 'average'),
        series(`${field}P95`, COLOURS.wait, 'p95'),
      ]}
    />
  );
  return (
    <div class="charts">
      <Chart
        {...common}
        title="Throughput"
        figure={total.done}
        unit="done"
        format={short}
        series={[series('done', COLOURS.good, `per ${step}`)]}
      />
      <Chart
        {...common}
        title="Failures"
        figure={total.retried + total.failed}
        unit="runs"
        format={short}
        series={[
          series('failed', COLOURS.bad, 'for good'),
          series('retried', COLOURS.wait, 'retried'),
        ]}
      />
      {times('Wait time', 'wait')}
      {times('Run time', 'run')}
    </div>
  );
}

function Tasks({
  tasks,
  onChoose,
}: {
  tasks: TaskSummary[];
  onChoose: (task: string) => void;
}): VNode {
  return (
    <details class="by-task">
      <summary class="muted">By task</summary>
      <Table columns={['Task', '#Done', '#Retried', '#Failed', '#Average wait', '#Average run']}>
        {tasks.map(({ name, done, retried, failed, wait, run }) => (
          <tr key={name}>
            <th scope="row">
              <button
                class="link"
                title="Show only this task in the charts"
                onClick={() => onChoose(name)}
              >
                <bdi class="name">{name || 'Unreadable'}</bdi>
              </button>
            </th>
            {[done, retried, failed].map((value) => (
              <td class="number">{count(value)}</td>
            ))}
            {[wait, run].map((ms) => (
              <td class="number">{ms === null ? '–' : timing(ms)}</td>
            ))}
          </tr>
        ))}
      </Table>
    </details>
  );
}
