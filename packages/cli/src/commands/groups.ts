import type { GroupInfo, QueueInspector } from '@taskq/connect';
import { printable, quote } from '@taskq/core/internal';
import type { Command } from 'commander';
import { counted, groupTable } from '../output.ts';
import { LARGEST_PAGE, printPaged } from '../paging.ts';
import { checkGroup, confirm, examples, wholeNumber, withQueue } from '../session.ts';

export function groupCommands(program: Command): void {
  const groups = program.command('groups').description('list, pause, resume or purge groups');

  groups
    .command('list <queue>', { isDefault: true })
    .description('list groups by name; the word "list" may be left out')
    .option('--limit <count>', 'the most to list', wholeNumber(1), 20)
    .addHelpText('after', examples('groups emails', 'groups list emails --limit 100 --json'))
    .action((_: string, { limit }: { limit: number }, command: Command) =>
      withQueue(command, (queue, session) =>
        printPaged(session, limit, (page) => queue.groups.list(page), groupTable),
      ),
    );

  for (const [action, description] of [
    ['pause', 'keep all workers from starting jobs of this group'],
    ['resume', "end a group's pause"],
  ] as const) {
    groups
      .command(`${action} <queue> <group>`)
      .description(description)
      .addHelpText('after', examples(`groups ${action} emails acme`))
      .action((_name: string, group: string, _: unknown, command: Command) =>
        pauseOrResumeGroup(command, action, group),
      );
  }

  groups
    .command('purge <queue> <group>')
    .description("delete a group's messages but the dead letters")
    .option('-y, --yes', 'do not ask')
    .addHelpText('after', examples('groups purge emails acme --yes'))
    .action((name: string, group: string, _: unknown, command: Command) => {
      checkGroup(group);
      return withQueue(command, async (queue, session) => {
        // Only the question needs the count, which may take many pages to find.
        if (!session.options.yes) {
          const { waiting = 0, running = 0 } = (await findGroup(queue, group)) ?? {};
          await confirm(
            session,
            `Delete the ${counted(waiting + running, 'message')} of ${named(group)} in ${quote(name)}?`,
          );
        }
        await queue.groups.purge(group);
        session.print({ name, group, purged: true }, `Purged ${named(group)} of ${name}`);
      });
    });
}

export function pauseOrResumeGroup(
  command: Command,
  action: 'pause' | 'resume',
  group: string,
): Promise<void> {
  checkGroup(group);
  return withQueue(command, async ({ name, groups }, { print }) => {
    await groups[action](group);
    const paused = action === 'pause';
    print({ name, group, paused }, `${paused ? 'Paused' : 'Resumed'} ${named(group)} of ${name}`);
  });
}

function named(group: string): string {
  return `group ${printable(quote(group))}`;
}

async function findGroup(queue: QueueInspector, name: string): Promise<GroupInfo | undefined> {
  let cursor: string | null = null;
  do {
    const page = await queue.groups.list({ limit: LARGEST_PAGE, cursor });
    const found = page.items.find(({ group }) => group === name);
    if (found) return found;
    cursor = page.cursor;
  } while (cursor !== null);
  return undefined;
}
