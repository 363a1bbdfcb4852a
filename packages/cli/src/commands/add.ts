import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import {
  AddError,
  AddManyError,
  openFactory,
  type AddOptions,
  type AddResult,
  type Queue,
} from '@taskq/connect';
import { chunks, messageOf, printable, PRIORITIES, quote } from '@taskq/core/internal';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Item } from '../input/item.ts';
import { parseJson } from '../input/json.ts';
import { readItems, type FileOptions } from '../input/read-file.ts';
import { isEncoding } from '../input/text.ts';
import { counted, withProgress } from '../output.ts';
import {
  checkGroup,
  examples,
  milliseconds,
  UsageError,
  wholeNumber,
  withSession,
  type Session,
} from '../session.ts';

const STEP = 5000;

interface Options extends Pick<AddOptions, 'id' | 'group' | 'priority'>, FileOptions {
  file?: string;
  delay?: number;
  once?: string;
  create?: boolean;
}

export function addCommand(program: Command): void {
  program
    .command('add <queue> <task> [json]')
    .description('add a message, or one for each value of a file')
    .option('--file <path>', 'JSON, JSON Lines, CSV or TSV; - for standard input')
    .addOption(
      new Option('--format <format>', 'the format of --file, where that is unclear').choices([
        'json',
        'csv',
      ]),
    )
    .option(
      '--encoding <name>',
      'the encoding of --file, unless it is UTF-8 or UTF-16',
      encodingName,
    )
    .option(
      '--separator <char>',
      'what separates the columns of --file, where that is unclear',
      separatorChar,
    )
    .option(
      '--header-line <line>',
      'the line that names the columns, where that is unclear',
      wholeNumber(1),
    )
    .option('--delay <duration>', 'such as 30s or 1h30m', milliseconds)
    .option('--group <text>', 'the group to take turns in, such as a tenant')
    .addOption(new Option('--priority <level>', 'higher levels start first').choices(PRIORITIES))
    .option('--id <id>', 'the id of the message')
    .option('--once <key>', 'add nothing if this key was used in the last 24 hours')
    .option('--create', 'create the queue even if its name looks like a typo')
    .addHelpText(
      'after',
      examples(
        `add emails welcome '{"userId": 7}' --delay 10m`,
        'add emails welcome --file users.csv',
        'add emails welcome --file users.csv --group acme --priority low',
      ),
    )
    .action(
      async (
        name: string,
        task: string,
        json: string | undefined,
        options: Options,
        command: Command,
      ) => {
        const { file, create, format, encoding, separator, headerLine, ...addOptions } = options;
        if (file !== undefined && (json ?? options.id ?? options.once) !== undefined) {
          throw new UsageError('--file cannot be combined with JSON args, --id or --once');
        }
        if (options.group !== undefined) checkGroup(options.group);
        await withSession(command, async (session) => {
          const items = file === undefined ? undefined : await readInput(file, options);
          const args = json === undefined ? undefined : readArgs(json);
          const queue = await queueFor(session, name, create);
          if (session.factory.info.backend.startsWith('memory'))
            console.error('taskq: The memory backend keeps nothing once this command ends');
          if (items) return addAll(session, queue, task, items, addOptions);
          const result = await queue.add(task, args, addOptions);
          session.print(
            result,
            `${result.duplicate ? 'A duplicate of' : 'Added'} ${printable(result.id)}`,
          );
        });
      },
    );
}

function encodingName(name: string): string {
  if (isEncoding(name)) return name;
  throw new InvalidArgumentError('It must be the name of an encoding, such as windows-1252.');
}

function separatorChar(text: string): string {
  if (/^(tab|\\t)$/i.test(text)) return '\t';
  if (/^[^"\r\n]$/.test(text)) return text;
  throw new InvalidArgumentError('It must be one character, or "tab".');
}

function readArgs(json: string): unknown {
  try {
    return parseJson(json);
  } catch (error) {
    throw new UsageError(`The args are not valid JSON: ${messageOf(error)}`);
  }
}

async function readInput(file: string, options: FileOptions): Promise<Item[]> {
  try {
    const bytes = await (file === '-' ? buffer(process.stdin) : readFile(file));
    const { items, columns } = readItems(bytes, file, options);
    if (columns) console.error(`The columns are ${columns.map(quote).join(', ')}`);
    return items;
  } catch (error) {
    throw new Error(
      `Nothing was added from ${file === '-' ? 'standard input' : file}: ${messageOf(error)}`,
      { cause: error },
    );
  }
}

/** A new name is fine, unless it is close to that of a queue which exists. */
async function queueFor({ factory }: Session, name: string, create = false): Promise<Queue> {
  await factory.inspect(name).catch((error: unknown) => {
    if ((error as { code?: unknown }).code !== 'NOT_FOUND') throw error;
    if (!create && messageOf(error).includes('Did you mean'))
      throw new Error(`${messageOf(error)} If not, add --create`);
  });
  return factory.registerQueue({ name });
}

async function addAll(
  session: Session,
  queue: Queue,
  task: string,
  items: Item[],
  options: AddOptions,
): Promise<void> {
  const progress = { verb: 'Checked', count: 0 };
  const addSteps = async (target: Queue, afterStep?: () => Promise<void>): Promise<void> => {
    for (const step of chunks(items, STEP)) {
      await target
        .addMany(
          task,
          step.map(({ value }) => value),
          options,
        )
        .catch((error: unknown) => {
          throw error instanceof AddManyError
            ? failureIn(step, error.results, afterStep ? undefined : progress.count)
            : error;
        });
      await afterStep?.();
      progress.count += step.length;
    }
  };

  await withProgress(
    () => `${progress.verb} ${progress.count} of ${items.length}`,
    async () => {
      // First in memory, under the backend's limits, so that a bad item stops them all.
      const [like] = /^(sqs|ironmq|postgres)/i.exec(session.options.url) ?? [];
      const trial = await openFactory(like ? `memory:?like=${like.toLowerCase()}` : 'memory:');
      // Whether the queue has this priority is for the real add to say.
      const priorities = options.priority && [options.priority];
      const rehearsal = trial.registerQueue({ name: queue.name, priorities });
      await addSteps(rehearsal, () => rehearsal.purge()).finally(() => trial.close());
      Object.assign(progress, { verb: 'Added', count: 0 });
      await addSteps(queue);
    },
  );
  session.print({ added: items.length }, `Added ${counted(items.length, 'message')}`);
}

/** `addedBefore` is undefined in the rehearsal. */
function failureIn(
  step: Item[],
  results: (AddResult | AddError)[],
  addedBefore: number | undefined,
): Error {
  const index = results.findIndex((result) => result instanceof AddError);
  const cause = results[index] as AddError;
  const place = step[index]?.place ?? '';
  if (addedBefore === undefined)
    return new Error(`Nothing was added: ${place}: ${messageOf(cause.cause)}`);
  const added = addedBefore + results.filter((result) => !(result instanceof AddError)).length;
  // The queue refuses an option, such as the priority, and so no line is to blame.
  const { code } = (cause.cause ?? {}) as { code?: unknown };
  if (added === 0 && (code === 'INVALID_OPTION' || code === 'UNSUPPORTED'))
    return new Error(`Nothing was added: ${messageOf(cause.cause)}`);
  return new Error(
    `${added} messages were added, including all before ${place}. Then an add failed: ${cause.message}`,
  );
}
