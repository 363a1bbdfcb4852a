import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import uPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import type { Overview, QueueSummary } from '../src/wire.ts';
import { short } from './format.ts';

const HEIGHT = 132;
const GREY = '#8892a6';

type Values = (number | null)[];

/** Throughput, failures and backlog since the page was opened, of one queue or of all. */
export function Charts({ history, queue }: { history: Overview[]; queue?: string }): VNode {
  const total = (
    { queues }: Overview,
    pick: (summary: QueueSummary) => number | null,
  ): number | null => {
    const values = queues.filter(({ name }) => name === (queue ?? name)).map(pick);
    return values.includes(null)
      ? null
      : values.reduce<number>((sum, value) => sum + (value ?? 0), 0);
  };
  // Over a few samples, since workers report their totals only once a second.
  const perSecond = (pick: (summary: QueueSummary) => number | null): Values =>
    history.map((now, index) => {
      const before = history[Math.max(0, index - 3)] ?? now;
      const [from, to] = [total(before, pick), total(now, pick)];
      if (from === null || to === null || before === now) return null;
      return Math.max(0, ((to - from) * 1000) / (now.time - before.time));
    });
  const times = history.map(({ time }) => time / 1000);
  const missing = history.at(-1)?.queues.some(({ totals }) => !totals)
    ? 'Needs Redis or Postgres as the coordinator'
    : undefined;
  const done = perSecond(({ totals }) => totals && totals.done);
  const failed = perSecond(({ totals }) => totals && totals.retried + totals.failed);
  const backlog = history.map((now) => total(now, ({ ready }) => ready));
  return (
    <div class="charts">
      <Chart
        title="Throughput"
        unit="done / s"
        colour="#14a673"
        times={times}
        values={done}
        missing={missing}
      />
      <Chart
        title="Failures"
        unit="failed runs / s"
        colour="#e5534b"
        times={times}
        values={failed}
        missing={missing}
      />
      <Chart title="Backlog" unit="ready" colour="#5b7cfa" times={times} values={backlog} />
    </div>
  );
}

interface ChartProps {
  title: string;
  unit: string;
  colour: string;
  times: number[];
  values: Values;
  missing?: string | undefined;
}

function Chart({ title, unit, colour, times, values, missing }: ChartProps): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>();
  useEffect(() => {
    const target = frame.current;
    if (!target) return undefined;
    const axis = { stroke: GREY, ticks: { show: false }, font: '11px system-ui, sans-serif' };
    const clock = (seconds: number): string => new Date(seconds * 1000).toTimeString().slice(0, 8);
    const options: uPlot.Options = {
      width: target.clientWidth,
      height: HEIGHT,
      legend: { show: false },
      cursor: { show: false },
      scales: { y: { range: (_, __, max) => [0, Math.max(1, max * 1.15)] } },
      axes: [
        {
          ...axis,
          size: 24,
          space: 90,
          grid: { show: false },
          values: (_, ticks) => ticks.map(clock),
        },
        {
          ...axis,
          size: 40,
          grid: { stroke: `${GREY}30`, width: 1 },
          values: (_, ticks) => ticks.map(short),
        },
      ],
      series: [{}, { stroke: colour, fill: `${colour}22`, width: 2, points: { show: false } }],
    };
    const chart = (plot.current = new uPlot(options, [[], []], target));
    const resizing = new ResizeObserver(() =>
      chart.setSize({ width: target.clientWidth, height: HEIGHT }),
    );
    resizing.observe(target);
    return () => {
      resizing.disconnect();
      chart.destroy();
    };
  }, [colour, missing]);
  useEffect(() => plot.current?.setData([times, values]));

  const latest = values.at(-1) ?? null;
  return (
    <figure class="card chart">
      <figcaption>
        <span class="muted">{title}</span>
        <span>
          <strong>{latest === null ? '–' : short(latest)}</strong> <span class="muted">{unit}</span>
        </span>
      </figcaption>
      {missing ? (
        <p class="muted">{missing}</p>
      ) : (
        <div ref={frame} class="plot" aria-hidden="true" />
      )}
    </figure>
  );
}
