import type { MessageFilter } from '@taskq/connect';
import { InvalidArgumentError, type Command } from 'commander';

/** An unset shell variable gives an empty text, which must not choose every message. */
function notEmpty(text: string): string {
  if (text === '') throw new InvalidArgumentError('It must not be empty.');
  return text;
}

export function withFilterFlags(command: Command): Command {
  return command
    .option('--task <name>', 'only those of this task')
    .option('--search <text>', 'only those with this text in their id, args or error', notEmpty)
    .option('--error <message>', 'only those whose error has exactly this message');
}

/** Undefined if no flag of a filter is given. */
export function filterOf({ task, search, error }: MessageFilter): MessageFilter | undefined {
  return (task ?? search ?? error) === undefined ? undefined : { task, search, error };
}
