import { noop, quote } from '@taskq/core/internal';
import type { Command } from 'commander';
import { counted, withProgress } from '../output.ts';
import { confirm, examples, UsageError, wholeNumber, withQueue } from '../session.ts';
import { printList } from './look.ts';

export function deadCommands(program: Command): void {
  const dead = program.command('dead').description('list, retry or delete dead letters');

  dead
    .command('list <queue>')
    .description('list dead letters, oldest first')
    .option('--limit <count>', 'the most to list', wholeNumber(1), 20)
    .addHelpText('after', examples('dead list emails --json'))
    .action((_: string, { limit }: { limit: number }, command: Command) =>
      withQueue(command, (queue, session) => printList(session, queue, 'dead', limit)),
    );

  for (const [action, description, done] of [
    ['retry', 'put dead letters back in the queue, with fresh attempts', 'Retried'],
    ['delete', 'delete dead letters for good', 'Deleted'],
  ] as const) {
    dead
      .command(`${action} <queue> [ids...]`)
      .description(description)
      .option('--all', 'all of them')
      .option('--limit <count>', 'this many of the oldest', wholeNumber(1))
      .option('-y, --yes', 'do not ask')
      .addHelpText(
        'after',
        examples(`dead ${action} emails 4fK2pQx81Zb0`, `dead ${action} emails --all`),
      )
      .action(
        (
          name: string,
          ids: string[],
          { all, limit }: { all?: boolean; limit?: number },
          command: Command,
        ) => {
          if ([ids.length, all, limit].filter(Boolean).length !== 1)
            throw new UsageError('Give either ids, --limit or --all');
          return withQueue(command, async (queue, session) => {
            let { dead: left } = await queue.counts();
            if (action === 'delete') {
              await confirm(
                session,
                `Delete ${all ? `all ${left ?? ''} dead letters` : counted(limit ?? ids.length, 'dead letter')} of ${quote(name)}?`,
              );
            }
            const status = (): string => {
              queue.counts().then((counts) => (left = counts.dead), noop);
              return `${left ?? '?'} dead letters are left`;
            };
            const change = await withProgress(status, () =>
              queue.dead[action](all ? 'all' : limit ? { limit } : ids),
            );
            session.print(change, `${done} ${counted(change.count, 'dead letter')}`);
            if (change.notFound.length > 0)
              throw new Error(`Not found: ${change.notFound.map(quote).join(', ')}`);
          });
        },
      );
  }
}
