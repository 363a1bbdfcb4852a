import { quote } from '@taskq/core/internal';
import type { Command } from 'commander';
import { counted } from '../output.ts';
import { confirm, examples, withQueue } from '../session.ts';
import { pauseOrResumeGroup } from './groups.ts';

export function changeCommands(program: Command): void {
  program
    .command('cancel <queue> <ids...>')
    .description('drop messages, and abort those that are running')
    .option('-y, --yes', 'do not ask')
    .addHelpText('after', examples('cancel emails 4fK2pQx81Zb0 --yes'))
    .action((name: string, ids: string[], _: unknown, command: Command) =>
      withQueue(command, async (queue, session) => {
        await confirm(session, `Cancel ${counted(ids.length, 'message')} of ${quote(name)}?`);
        const found = await Promise.all(ids.map((id) => queue.cancel(id)));
        const notFound = ids.filter((_id, index) => found[index] === false);
        const count = ids.length - notFound.length;
        const text = found.includes(null)
          ? `Marked ${counted(count, 'id')}, which workers will drop`
          : `Cancelled ${counted(count, 'message')}`;
        session.print({ count, notFound }, text);
        if (notFound.length > 0) throw new Error(`Not found: ${notFound.map(quote).join(', ')}`);
      }),
    );

  program
    .command('run-now <queue> <ids...>')
    .description('make delayed messages ready')
    .addHelpText('after', examples('run-now emails 4fK2pQx81Zb0'))
    .action((_name: string, ids: string[], _: unknown, command: Command) =>
      withQueue(command, async (queue, { print }) => {
        const found = await Promise.all(ids.map((id) => queue.runNow(id)));
        const notFound = ids.filter((_id, index) => !found[index]);
        const count = ids.length - notFound.length;
        print({ count, notFound }, `Made ${counted(count, 'message')} ready`);
        if (notFound.length > 0)
          throw new Error(`Not among the delayed messages: ${notFound.map(quote).join(', ')}`);
      }),
    );

  for (const [action, description, done] of [
    ['pause', 'keep all workers from starting jobs of this queue', 'Paused'],
    ['resume', 'end a pause', 'Resumed'],
  ] as const) {
    program
      .command(`${action} <queue>`)
      .description(description)
      .option('--group <text>', 'only this group')
      .addHelpText('after', examples(`${action} emails`, `${action} emails --group acme`))
      .action((name: string, { group }: { group?: string }, command: Command) => {
        if (group !== undefined) return pauseOrResumeGroup(command, action, group);
        return withQueue(command, async (queue, { print }) => {
          await queue[action]();
          print({ name, paused: action === 'pause' }, `${done} ${name}`);
        });
      });
  }

  program
    .command('purge <queue>')
    .description('delete all messages but the dead letters')
    .option('-y, --yes', 'do not ask')
    .addHelpText('after', examples('purge emails --yes'))
    .action((name: string, _: unknown, command: Command) =>
      withQueue(command, async (queue, session) => {
        const { ready, delayed, running } = await queue.counts();
        await confirm(
          session,
          `Delete the ${counted((ready ?? 0) + (delayed ?? 0) + (running ?? 0), 'message')} of ${quote(name)}?`,
        );
        await queue.purge();
        session.print({ name, purged: true }, `Purged ${name}`);
      }),
    );
}
