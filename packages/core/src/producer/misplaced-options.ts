import { quote } from '../model/errors.ts';
import { addChecks, resolveAddOptions } from '../model/options/add.ts';
import type { TaskDefinition } from '../model/task.ts';

/** The source of a function whose first parameter starts with an underscore. */
const IGNORES_ARGS = /^[^(=]*\(\s*_|^(async\s+)?_\w*\s*=>/;

/** The warning for `add(task, { delay })`, where the task takes no args and the options were meant. */
export function misplacedOptions(
  task: TaskDefinition | undefined,
  args: unknown,
): string | undefined {
  if (!task?.handler || task.schema || typeof args !== 'object' || args === null) return undefined;
  // This runs for every add, and ends at the first field of most args.
  for (const name in args) if (!Object.hasOwn(addChecks, name)) return undefined;
  const names = Object.keys(args);
  // An `id` alone is common in real args.
  if (names.every((name) => name === 'id')) return undefined;
  if (task.handler.length > 0 && !IGNORES_ARGS.test(task.handler.toString())) return undefined;
  try {
    resolveAddOptions(args);
  } catch {
    return undefined;
  }
  return `task ${quote(task.name)} was added with { ${names.join(', ')} } as its args, which its handler does not read. Options are the third argument: add(task, undefined, options)`;
}
