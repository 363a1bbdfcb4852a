import type { Figures, MetricsOptions, MetricsPoint } from '@taskq/core';
import { DAY, HOUR, MINUTE, sum } from '@taskq/core/internal';
import type { History, Range, TaskSummary } from './wire.ts';

export const RANGES: Record<Range, MetricsOptions> = {
  hour: { since: HOUR, step: MINUTE },
  day: { since: DAY, step: 15 * MINUTE },
  month: { since: 30 * DAY, step: 6 * HOUR },
};

/** With a task, the points are only that task's. The summaries are always of all. */
export function presentHistory(points: readonly MetricsPoint[], task: string | undefined): History {
  const figuresOf = (name: string | undefined): (Figures | undefined)[] =>
    points.map((point) =>
      name === undefined ? point : new Map(Object.entries(point.tasks)).get(name),
    );
  const names = new Set(points.flatMap(({ tasks }) => Object.keys(tasks)));
  const shown = figuresOf(task);
  return {
    points: points.map(({ at }, index) => {
      const { done = 0, retried = 0, failed = 0, wait, run } = shown[index] ?? {};
      return {
        ...{ at: at.getTime(), done, retried, failed },
        ...{
          wait: wait?.avg ?? null,
          waitP95: wait?.p95 ?? null,
          run: run?.avg ?? null,
          runP95: run?.p95 ?? null,
        },
      };
    }),
    total: summarise(shown),
    tasks: [...names]
      .map((name) => ({ name, ...summarise(figuresOf(name)) }))
      .sort((a, b) => b.done - a.done),
  };
}

function summarise(all: readonly (Figures | undefined)[]): Omit<TaskSummary, 'name'> {
  const figures = all.filter((each) => each !== undefined);
  const average = (time: 'wait' | 'run'): number | null => {
    const timings = figures.flatMap((each) => each[time] ?? []);
    const count = sum(timings.map((timing) => timing.count));
    return count > 0 ? sum(timings.map((timing) => timing.avg * timing.count)) / count : null;
  };
  const total = (outcome: 'done' | 'retried' | 'failed'): number =>
    sum(figures.map((each) => each[outcome]));
  return {
    done: total('done'),
    retried: total('retried'),
    failed: total('failed'),
    wait: average('wait'),
    run: average('run'),
  };
}
