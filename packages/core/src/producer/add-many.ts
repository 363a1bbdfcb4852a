import { isRetryable, TaskqError } from '../errors.ts';
import { invalidOption, mustBe } from '../options/check.ts';
import type { QueueRuntime } from '../runtime.ts';
import { afterTick } from '../util/ticks.ts';
import { AddError, AddManyError } from './add-errors.ts';
import { resolveAddOptions, type AddResult } from './add-options.ts';

type Outcome = AddResult | AddError;

/** The most items, and the most bytes, to encode before giving the backend time to catch up. */
const WINDOW = { items: 1000, bytes: 8 * 1024 * 1024 };

/**
 * Adds a list of any length, a window at a time, so that memory stays bounded and each item has
 * the whole `addTimeout`. One window is encoded while the one before is on its way.
 */
export async function addMany(
  queue: QueueRuntime,
  task: unknown,
  argsList: readonly unknown[],
  options: unknown,
): Promise<AddResult[]> {
  if (!Array.isArray(argsList)) throw mustBe('addMany: the list of args', 'an array', argsList);
  const target = queue.producer.target(task);
  const optionsFor = perItem(options);
  const { backlog, backend, nextId } = queue.factory;
  const windowItems = Math.min(WINDOW.items, backend.limits.maxBatch * backend.limits.maxCalls);
  const items = Array.from<unknown>(argsList);
  const refuse = (cause: unknown): AddError =>
    new AddError({ queue: queue.config.name, task: target.name, id: nextId() }, cause);
  const addOne = (args: unknown, index: number): Promise<Outcome> => {
    try {
      const adding = queue.producer.add(task, args, optionsFor(args, index));
      return adding.catch((error: unknown) => error as AddError);
    } catch (error) {
      return Promise.resolve(refuse(error));
    }
  };

  const outcomes: Outcome[] = [];
  let underWay: Promise<Outcome[]> = Promise.resolve([]);
  let outage: AddError | undefined;
  for (let next = 0; next < items.length && !outage;) {
    const window: Promise<Outcome>[] = [];
    const full = backlog.bytes + WINDOW.bytes;
    while (next < items.length && window.length < windowItems && backlog.bytes < full) {
      window.push(addOne(items[next], next++));
    }
    const earlier = await underWay;
    underWay = Promise.all(window);
    outcomes.push(...earlier);
    outage = earlier.find(isOutage);
    await new Promise<void>(afterTick);
  }
  outcomes.push(...(await underWay));

  if (outage) {
    const cause = new TaskqError('BACKEND', 'It was not tried, after an earlier item timed out');
    while (outcomes.length < items.length) outcomes.push(refuse(cause));
  }
  if (outcomes.some((outcome) => outcome instanceof AddError)) throw new AddManyError(outcomes);
  return outcomes as AddResult[];
}

function isOutage(outcome: Outcome): outcome is AddError {
  return outcome instanceof AddError && isRetryable(outcome.cause);
}

function perItem(options: unknown): (args: unknown, index: number) => unknown {
  if (typeof options === 'function') return options as (args: unknown, index: number) => unknown;
  const { id, once } = resolveAddOptions(options);
  const fixed = (id && 'id') ?? (once?.key && 'once');
  if (fixed) {
    throw invalidOption(
      `addMany: one "${fixed}" for all items would store only one. Pass a function: (args) => ({ ${fixed} })`,
    );
  }
  return () => options;
}
