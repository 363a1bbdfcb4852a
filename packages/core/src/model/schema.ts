import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isThenable, type Awaitable } from '../util/async.ts';
import { quote, TaskqError } from './errors.ts';
import { markPermanent } from './handler-errors.ts';
import type { TaskDefinition } from './task.ts';

const ISSUES_SHOWN = 5;

/** The args as the handler gets them. A mismatch is permanent: another run would not mend it. */
export function applySchema(task: TaskDefinition, args: unknown): Awaitable<unknown> {
  if (!task.schema) return args;
  const result = task.schema['~standard'].validate(args);
  return isThenable(result)
    ? Promise.resolve(result).then((settled) => outputOf(task, settled))
    : outputOf(task, result);
}

function outputOf(task: TaskDefinition, result: StandardSchemaV1.Result<unknown>): unknown {
  if (!result.issues) return result.value;
  const issues = result.issues.slice(0, ISSUES_SHOWN).map(({ path = [], message }) => {
    const keys = path.map((step) => String(typeof step === 'object' ? step.key : step));
    return `${['args', ...keys].join('.')}: ${message}`;
  });
  const message = `The args do not fit the schema of task ${quote(task.name)}: ${issues.join('; ')}`;
  throw markPermanent(new TaskqError('INVALID_ARGS', message, { cause: result.issues }));
}
