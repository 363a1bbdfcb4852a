import { setTimeout as sleep } from 'node:timers/promises';
import type { MessageState, QueueInspector } from '@taskq/connect';
import { messageOf, printable, quote } from '@taskq/core/internal';
import { Argument, type Command } from 'commander';
import { age, describe, messageTable, stepTable, table } from '../output.ts';
import { printPaged } from '../paging.ts';
import {
  examples,
  stopSignal,
  wholeNumber,
  withQueue,
  withSession,
  type Session,
} from '../session.ts';

const WATCH_EVERY = 2000;

export function lookCommands(program: Command): void {
  program
    .command('stats [queues...]')
    .description('count the messages of some queues, or of all')
    .option('--watch', 'count again every two seconds')
    .addHelpText('after', examples('stats', 'stats emails --watch'))
    .action((names: string[], { watch }: { watch?: boolean }, command: Command) =>
      withSession(command, async (session) => {
        await printStats(session, names, watch);
        if (!watch) return;
        const stop = new AbortController();
        void stopSignal().then(() => stop.abort());
        while (await sleep(WATCH_EVERY, true, { signal: stop.signal }).catch(() => false)) {
          await printStats(session, names, true).catch((error: unknown) =>
            console.error(`taskq: ${printable(messageOf(error))}`),
          );
        }
      }),
    );

  program
    .command('workers')
    .description('list the consumers of all processes')
    .addHelpText('after', examples('workers --json'))
    .action((_: unknown, command: Command) =>
      withSession(command, async ({ factory, print }) => {
        const workers = await factory.listWorkers();
        const rows = workers.map((w) => [
          w.host,
          String(w.pid),
          w.queues.join(),
          w.workers,
          w.inFlight,
          w.processed,
          age(w.lastSeen),
          w.paused ? 'paused' : 'active',
        ]);
        print(
          workers,
          rows.length > 0
            ? table(
                ['HOST', 'PID', 'QUEUES', 'WORKERS', 'IN FLIGHT', 'DONE', 'SEEN', 'STATUS'],
                rows,
              )
            : 'No workers',
        );
      }),
    );

  program
    .command('schedules')
    .description('list the schedules that some process runs')
    .addHelpText('after', examples('schedules --json'))
    .action((_: unknown, command: Command) =>
      withSession(command, async ({ factory, print }) => {
        const schedules = await factory.listSchedules();
        const rows = schedules.map(({ queue, id, task, cron, timezone, every = 0, nextRunAt }) => [
          queue,
          id,
          task,
          cron ? `${cron} ${timezone ?? ''}` : `every ${every / 1000}s`,
          nextRunAt?.toISOString() ?? 'never',
        ]);
        print(
          schedules,
          rows.length > 0 ? table(['QUEUE', 'ID', 'TASK', 'WHEN', 'NEXT'], rows) : 'No schedules',
        );
      }),
    );

  program
    .command('list <queue>')
    .addArgument(
      new Argument('[state]').choices(['ready', 'delayed', 'running', 'dead']).default('ready'),
    )
    .description('list the messages in one state')
    .option('--limit <count>', 'the most to list', wholeNumber(1), 20)
    .addHelpText('after', examples('list emails delayed --limit 100'))
    .action((_: string, state: MessageState, { limit }: { limit: number }, command: Command) =>
      withQueue(command, (queue, session) => printList(session, queue, state, limit)),
    );

  program
    .command('show <queue> <id>')
    .description('show one message in full, and the steps of a workflow')
    .addHelpText('after', examples('show emails 4fK2pQx81Zb0'))
    .action((name: string, id: string, _: unknown, command: Command) =>
      withQueue(command, async (queue, { print }) => {
        const message = await queue.get(id);
        if (!message) throw new Error(`Queue ${quote(name)} has no message ${quote(id)}`);
        const { steps, ...fields } = message;
        print(message, describe(fields) + (steps ? `\n\n${stepTable(steps)}` : ''));
      }),
    );
}

export function printList(
  session: Session,
  queue: QueueInspector,
  state: MessageState,
  limit: number,
): Promise<void> {
  return printPaged(session, limit, (page) => queue.list(state, page), messageTable);
}

async function printStats(
  { factory, options, print }: Session,
  given: string[],
  redraw = false,
): Promise<void> {
  const stats = await Promise.all(
    (given.length > 0 ? given : await factory.listQueues()).map(async (name) => {
      const queue = await factory.inspect(name);
      const [counts, paused] = await Promise.all([queue.counts(), queue.isPaused()]);
      return { name, ...counts, paused };
    }),
  );
  const rows = stats.map((q) => [
    q.name,
    q.ready,
    q.running,
    q.delayed,
    q.dead,
    age(q.oldestReadyAt),
    q.paused ? 'paused' : 'active',
  ]);
  if (redraw && !options.json) console.clear();
  print(
    stats,
    rows.length > 0
      ? table(['QUEUE', 'READY', 'RUNNING', 'DELAYED', 'DEAD', 'OLDEST', 'STATUS'], rows)
      : 'No queues',
  );
}
