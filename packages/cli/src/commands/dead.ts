import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { DeadLetterChange, MessageFilter, QueueInspector } from '@taskq/connect';
import { argsToRetryWith, findDeadLetter, noop, quote, toEditable } from '@taskq/core/internal';
import type { Command } from 'commander';
import { filterOf, withFilterFlags } from '../filter-flags.ts';
import { readText } from '../input/text.ts';
import { counted, table, withProgress } from '../output.ts';
import { confirm, examples, UsageError, wholeNumber, withQueue, type Session } from '../session.ts';
import { printList, type ListFlags } from './look.ts';

interface ChangeFlags extends MessageFilter {
  all?: boolean;
  limit?: number;
  args?: string;
  argsFile?: string;
}

export function deadCommands(program: Command): void {
  const dead = program.command('dead').description('list, retry or delete dead letters');

  withFilterFlags(dead.command('list <queue>'))
    .description('list dead letters, oldest first')
    .option('--limit <count>', 'the most to list', wholeNumber(1), 20)
    .addHelpText('after', examples('dead list emails --json'))
    .action((_: string, flags: ListFlags, command: Command) =>
      withQueue(command, (queue, session) => printList(session, queue, 'dead', flags)),
    );

  dead
    .command('summary <queue>')
    .description('count dead letters by task and error')
    .option('--limit <count>', 'the most letters to look at', wholeNumber(1), 100_000)
    .addHelpText('after', examples('dead summary emails'))
    .action((_: string, { limit }: { limit: number }, command: Command) =>
      withQueue(command, (queue, session) => printSummary(session, queue, limit)),
    );

  dead
    .command('args <queue> <id>')
    .description('print the args of a dead letter, in the form that "retry --args" takes')
    .addHelpText('after', examples('dead args emails 4fK2pQx81Zb0 > args.json'))
    .action((name: string, id: string, _: unknown, command: Command) =>
      withQueue(command, async (queue) => {
        const letter = await findDeadLetter(queue, id);
        if (!letter) throw new Error(`Queue ${quote(name)} has no dead letter ${quote(id)}`);
        if (letter.raw) throw new Error(`The args of ${quote(id)} cannot be decoded`);
        console.log(toEditable(letter.args));
      }),
    );

  changeCommand(dead, 'retry', 'put dead letters back in the queue, with fresh attempts')
    .option('--args <json>', 'new args, for one id')
    .option('--args-file <path>', 'the same from a file, or with - from standard input');
  changeCommand(dead, 'delete', 'delete dead letters for good');
}

async function printSummary(
  { print }: Session,
  queue: QueueInspector,
  limit: number,
): Promise<void> {
  const [groups, { dead }] = await Promise.all([queue.dead.summary({ limit }), queue.counts()]);
  const rows = groups.map(({ count, task, lastFailedAt, error }) => [
    count,
    task,
    lastFailedAt.toISOString(),
    error,
  ]);
  const covered = groups.reduce((total, { count }) => total + count, 0);
  const rest = (dead ?? 0) > covered ? `\nThese are ${covered} of ${dead ?? 0} dead letters` : '';
  print(
    groups,
    rows.length > 0
      ? table(['COUNT', 'TASK', 'LAST FAILED', 'ERROR'], rows) + rest
      : 'No dead letters',
  );
}

function changeCommand(dead: Command, action: 'retry' | 'delete', description: string): Command {
  return withFilterFlags(dead.command(`${action} <queue> [ids...]`))
    .description(description)
    .option('--all', 'all of them')
    .option('--limit <count>', 'this many of the oldest', wholeNumber(1))
    .option('-y, --yes', 'do not ask')
    .addHelpText(
      'after',
      examples(
        `dead ${action} emails 4fK2pQx81Zb0`,
        `dead ${action} emails --task send --search timeout`,
        `dead ${action} emails --all`,
      ),
    )
    .action(async (name: string, ids: string[], flags: ChangeFlags, command: Command) => {
      const { all, limit } = flags;
      const filter = filterOf(flags);
      const ways = [ids.length, all, limit].filter(Boolean).length;
      if (filter ? ids.length > 0 || ways > 1 : ways !== 1)
        throw new UsageError(
          'Give either ids, --limit or --all, or else --task, --search or --error',
        );
      const which = filter ? { ...filter, limit } : all ? 'all' : limit ? { limit } : ids;
      const args = await newArgsOf(flags, ids);
      return withQueue(command, async (queue, session) => {
        let { dead: left } = await queue.counts();
        if (action === 'delete') {
          const amount = all
            ? `all ${left ?? ''} dead letters`
            : counted(limit ?? ids.length, 'dead letter');
          await confirm(
            session,
            `Delete ${filter ? 'the matching dead letters' : amount} of ${quote(name)}?`,
          );
        }
        const status = (): string => {
          queue.counts().then((counts) => (left = counts.dead), noop);
          return `${left ?? '?'} dead letters are left`;
        };
        const work = (): Promise<DeadLetterChange> =>
          action === 'retry' ? queue.dead.retry(which, { args }) : queue.dead.delete(which);
        const change = await withProgress(status, work);
        session.print(
          change,
          `${action === 'retry' ? 'Retried' : 'Deleted'} ${counted(change.count, 'dead letter')}`,
        );
        if (change.notFound.length > 0)
          throw new Error(`Not found: ${change.notFound.map(quote).join(', ')}`);
      });
    });
}

async function newArgsOf({ args, argsFile }: ChangeFlags, ids: string[]): Promise<unknown> {
  if ((args ?? argsFile) === undefined) return undefined;
  if (ids.length !== 1 || (args !== undefined && argsFile !== undefined))
    throw new UsageError('Give one id, and either --args or --args-file');
  if (argsFile === undefined) return argsToRetryWith(args ?? '');
  const bytes = await (argsFile === '-' ? buffer(process.stdin) : readFile(argsFile));
  return argsToRetryWith(readText(bytes, undefined));
}
