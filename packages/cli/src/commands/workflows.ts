import { messageOf, printable, quote } from '@taskq/core/internal';
import type { Command } from 'commander';
import { parseJson } from '../input/json.ts';
import { workflowTable } from '../output.ts';
import { printPaged } from '../paging.ts';
import { confirm, examples, UsageError, wholeNumber, withQueue } from '../session.ts';

export function workflowCommands(program: Command): void {
  program
    .command('signal <queue> <id> <name> [json]')
    .description('send a value to a workflow; without one, true')
    .option('--key <text>', 'drop a second signal with the same name and key')
    .addHelpText(
      'after',
      examples(
        'signal orders 4fK2pQx81Zb0 approved',
        `signal orders order-7 paid '{"cents":900}' --key payment-1`,
      ),
    )
    .action(
      (
        _queue: string,
        id: string,
        name: string,
        json: string | undefined,
        { key }: { key?: string },
        command: Command,
      ) => {
        const value = json === undefined ? true : valueOf(json);
        return withQueue(command, async (queue, { print }) => {
          await queue.signal(id, name, value, { key });
          print({ id, name, sent: true }, `Sent ${quote(name)} to ${printable(id)}`);
        });
      },
    );

  const workflows = program.command('workflows').description('list or restart workflows');

  workflows
    .command('list <queue>', { isDefault: true })
    .description('list unfinished workflows; the word "list" may be left out')
    .option('--limit <count>', 'the most to list', wholeNumber(1), 20)
    .addHelpText('after', examples('workflows orders', 'workflows list orders --limit 100 --json'))
    .action((_: string, { limit }: { limit: number }, command: Command) =>
      withQueue(command, (queue, session) =>
        printPaged(session, limit, (page) => queue.workflows.list(page), workflowTable),
      ),
    );

  workflows
    .command('restart <queue> <id>')
    .description('run a dead workflow again from its first step')
    .option('-y, --yes', 'do not ask')
    .addHelpText('after', examples('workflows restart orders 4fK2pQx81Zb0 --yes'))
    .action((_name: string, id: string, _: unknown, command: Command) =>
      withQueue(command, async (queue, session) => {
        await confirm(session, `Run all steps of ${quote(id)} again?`);
        await queue.workflows.restart(id);
        session.print({ id, restarted: true }, `Restarted ${printable(id)}`);
      }),
    );
}

function valueOf(json: string): unknown {
  try {
    return parseJson(json);
  } catch (error) {
    throw new UsageError(`The value is not JSON: ${messageOf(error)}. Write a text as '"text"'`);
  }
}
