import type { VNode } from 'preact';
import type { Overview, QueueSummary } from '../src/wire.ts';
import { Chart, COLOURS, type Values } from './chart.tsx';
import { short } from './format.ts';

type Pick = (summary: QueueSummary) => number | null;

const clock = (time: number): string => new Date(time).toTimeString().slice(0, 8);

function total({ queues }: Overview, pick: Pick): number | null {
  const values = queues.map(pick);
  return values.includes(null)
    ? null
    : values.reduce<number>((sum, value) => sum + (value ?? 0), 0);
}

/** Throughput, failures and backlog, from the overviews that the page has loaded. */
export function LiveCharts({ overviews }: { overviews: Overview[] }): VNode {
  // Over a few samples, since workers report their totals only once a second.
  const perSecond = (pick: Pick): Values =>
    overviews.map((now, index) => {
      const before = overviews[Math.max(0, index - 3)] ?? now;
      const [from, to] = [total(before, pick), total(now, pick)];
      if (from === null || to === null || before === now) return null;
      return Math.max(0, ((to - from) * 1000) / (now.time - before.time));
    });
  const noTotals = overviews.at(-1)?.queues.some(({ totals }) => !totals)
    ? 'Needs Redis or Postgres as the coordinator'
    : undefined;
  const times = overviews.map(({ time }) => time);
  const chart = (
    title: string,
    unit: string,
    colour: string,
    values: Values,
    missing?: string,
  ): VNode => (
    <Chart
      {...{ title, unit, times, missing }}
      figure={values.at(-1) ?? null}
      series={[{ values, colour }]}
      format={short}
      formatTime={clock}
    />
  );
  return (
    <div class="charts">
      {chart(
        'Throughput',
        'done / s',
        COLOURS.good,
        perSecond(({ totals }) => totals && totals.done),
        noTotals,
      )}
      {chart(
        'Failures',
        'failed runs / s',
        COLOURS.bad,
        perSecond(({ totals }) => totals && totals.retried + totals.failed),
        noTotals,
      )}
      {chart(
        'Backlog',
        'ready',
        COLOURS.accent,
        overviews.map((now) => total(now, ({ ready }) => ready)),
      )}
    </div>
  );
}
