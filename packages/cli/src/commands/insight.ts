import type { Figures, MetricsPoint, QueueEvent } from '@taskq/connect';
import { printable } from '@taskq/core/internal';
import type { Command } from 'commander';
import { inOneCell, table } from '../output.ts';
import { examples, milliseconds, stopSignal, withQueue } from '../session.ts';

interface MetricsFlags {
  since: number;
  step?: number;
  task?: string;
}

const HOUR = 3_600_000;

export function insightCommands(program: Command): void {
  program
    .command('explain <queue>')
    .description('say why messages are not starting, and what to do')
    .addHelpText('after', examples('explain emails'))
    .action((_name: string, _: unknown, command: Command) =>
      withQueue(command, async (queue, { print }) => {
        const explanation = await queue.explain();
        const lines = explanation.reasons.map(({ code, message }) =>
          printable(`${code}: ${message}`),
        );
        print(explanation, lines.join('\n') || 'Nothing holds a message up');
      }),
    );

  program
    .command('metrics <queue>')
    .description('show the outcomes and times of the past, step by step')
    .option('--since <duration>', 'how far back, up to 30d (default: 1h)', milliseconds)
    .option(
      '--step <duration>',
      'the time that a row covers (default: 1m, or 1h beyond 2h)',
      milliseconds,
    )
    .option('--task <name>', 'only this task')
    .addHelpText(
      'after',
      examples('metrics emails --since 12h', 'metrics emails --since 7d --step 1d --task send'),
    )
    .action(
      (_name: string, { since = HOUR, step, task }: Partial<MetricsFlags>, command: Command) =>
        withQueue(command, async (queue, { print }) => {
          const all = await queue.metrics({
            since,
            step: step ?? (since > 2 * HOUR ? '1h' : '1m'),
          });
          const points = task === undefined ? all : all.map((point) => ofTask(point, task));
          print(points, metricsTable(points));
        }),
    );

  program
    .command('events <queue> [id]')
    .description('print progress and outcomes as they happen, of one message or of all')
    .addHelpText('after', examples('events emails', 'events emails 4fK2pQx81Zb0 --json'))
    .action((_name: string, id: string | undefined, _: unknown, command: Command) =>
      withQueue(command, async (queue, { print }) => {
        const stop = new AbortController();
        void stopSignal().then(() => stop.abort());
        for await (const event of queue.events({ id, signal: stop.signal }))
          print(event, eventLine(event));
      }),
    );
}

const NOTHING: Figures = { done: 0, retried: 0, failed: 0, wait: null, run: null };

function ofTask({ at, tasks }: MetricsPoint, task: string): Figures & { at: Date } {
  return { at, ...NOTHING, ...(Object.hasOwn(tasks, task) && tasks[task]) };
}

/** It leaves out the steps in which nothing happened. */
function metricsTable(points: readonly (Figures & { at: Date })[]): string {
  const rows = points
    .filter(({ done, retried, failed, run }) => done + retried + failed > 0 || run)
    .map(({ at, done, retried, failed, wait, run }) => [
      at.toISOString(),
      done,
      retried,
      failed,
      ...[wait?.avg, wait?.p95, run?.avg, run?.p95].map((ms) =>
        ms === undefined ? null : Math.round(ms),
      ),
    ]);
  const head = ['FROM', 'DONE', 'RETRIED', 'FAILED', 'WAIT MS', 'P95', 'RUN MS', 'P95'];
  return rows.length > 0 ? table(head, rows) : 'Nothing ran in that time';
}

function eventLine(event: QueueEvent): string {
  if (event.type === 'missed') return 'Events may have been missed';
  if (event.type === 'cancelled') return printable(`cancelled  ${event.id}`);
  const detail =
    event.type === 'progress'
      ? event.progress
      : event.type === 'completed'
        ? event.result
        : event.error.message;
  const columns = [
    event.type.padEnd(9),
    event.id,
    event.task,
    detail === undefined ? '' : inOneCell(detail),
  ];
  return printable(columns.join('  ').trimEnd());
}
