import type {
  MessageFilter,
  MessageState,
  Page,
  PageOptions,
  QueueInspector,
} from '@taskq/connect';
import { quote } from '@taskq/core/internal';
import { Argument, type Command } from 'commander';
import { filterOf, withFilterFlags } from '../filter-flags.ts';
import { age, describe, messageTable, stepTable, table, trailParagraphs } from '../output.ts';
import { printPaged } from '../paging.ts';
import { examples, wholeNumber, withQueue, withSession, type Session } from '../session.ts';

export interface ListFlags extends MessageFilter {
  limit: number;
}

export function lookCommands(program: Command): void {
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

  withFilterFlags(program.command('list <queue>'))
    .addArgument(
      new Argument('[state]')
        .choices(['ready', 'delayed', 'running', 'dead', 'done'])
        .default('ready'),
    )
    .description('list the messages in one state')
    .option('--limit <count>', 'the most to list', wholeNumber(1), 20)
    .addHelpText(
      'after',
      examples('list emails delayed --limit 100', 'list emails done --search ada@example.com'),
    )
    .action((_: string, state: MessageState | 'done', flags: ListFlags, command: Command) =>
      withQueue(command, (queue, session) => printList(session, queue, state, flags)),
    );

  program
    .command('show <queue> <id>')
    .description('show one message in full, with its attempts, its log and its steps')
    .addHelpText('after', examples('show emails 4fK2pQx81Zb0'))
    .action((name: string, id: string, _: unknown, command: Command) =>
      withQueue(command, async (queue, { print }) => {
        const message = await queue.get(id);
        if (!message) throw new Error(`Queue ${quote(name)} has no message ${quote(id)}`);
        const { steps, history, logs, droppedLogs, ...fields } = message;
        const paragraphs = [
          describe(fields),
          ...trailParagraphs(message),
          ...(steps ? [stepTable(steps)] : []),
        ];
        print(message, paragraphs.join('\n\n'));
      }),
    );
}

export function printList(
  session: Session,
  queue: QueueInspector,
  state: MessageState | 'done',
  flags: ListFlags,
): Promise<void> {
  type Row = Parameters<typeof messageTable>[0][number];
  const list = (page: PageOptions): Promise<Page<Row>> => {
    const options = { ...page, ...filterOf(flags) };
    return state === 'done' ? queue.list(state, options) : queue.list(state, options);
  };
  return printPaged(session, flags.limit, list, messageTable);
}
