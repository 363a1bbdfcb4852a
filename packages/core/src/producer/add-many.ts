import { AddError, AddManyError } from '../model/add-errors.ts';
import { isRetryable, TaskqError, TransactionEndedError } from '../model/errors.ts';
import { resolveAddOptions, type AddResult, type AddSettings } from '../model/options/add.ts';
import { invalidOption, mustBe } from '../model/options/check.ts';
import type { BackendLimits } from '../ports/backend.ts';
import { Pulse } from '../util/async.ts';
import { afterTick } from '../util/ticks.ts';
import type { PendingAdds } from './pending-adds.ts';
import type { Producer } from './producer.ts';

/** The most bytes to encode before giving the backend time to catch up. */
const STEP_BYTES = 8 * 1024 * 1024;

export interface AddManyParts {
  readonly producer: Producer;
  readonly pendingAdds: PendingAdds;
  readonly limits: BackendLimits;
}

/**
 * Adds a list of any length, a batch at a time, so that memory stays bounded and each item has the
 * whole `addTimeout`. One batch is encoded while those before it are on their way.
 */
export async function addMany(
  { producer, pendingAdds, limits }: AddManyParts,
  task: unknown,
  argsList: readonly unknown[],
  options: unknown,
): Promise<AddResult[]> {
  if (!Array.isArray(argsList)) throw mustBe('addMany: the list of args', 'an array', argsList);
  const { name } = producer.target(task);
  const settingsFor = perItem(options);
  const { maxBatch, maxCalls } = limits;
  const items = Array.from<unknown>(argsList);
  const outcomes = new Array<AddResult | AddError>(items.length);

  const settled = new Pulse();
  const state = { underWay: 0, failed: false, outage: false };
  let ended: TransactionEndedError | undefined;
  const addOne = (index: number): void => {
    const finish = (outcome: AddResult | AddError): void => {
      outcomes[index] = outcome;
      state.underWay--;
      state.failed ||= outcome instanceof AddError;
      state.outage ||= outcome instanceof AddError && isRetryable(outcome.cause);
      if (outcome instanceof AddError && outcome.cause instanceof TransactionEndedError)
        ended ??= outcome.cause;
      settled.fire();
    };
    state.underWay++;
    try {
      producer.submit(
        task,
        items[index],
        undefined,
        settingsFor(items[index], index),
        finish,
        finish,
      );
    } catch (error) {
      finish(producer.refusal(name, error));
    }
  };

  let next = 0;
  const idle = pendingAdds.bytes;
  const isCrowded = (): boolean =>
    state.underWay > maxBatch * (maxCalls - 1) ||
    (state.underWay > 0 && pendingAdds.bytes > idle + STEP_BYTES);
  while (next < items.length && !state.outage && !ended) {
    const [end, full] = [Math.min(items.length, next + maxBatch), pendingAdds.bytes + STEP_BYTES];
    while (next < end && pendingAdds.bytes < full) addOne(next++);
    await new Promise<void>(afterTick);
    while (isCrowded()) await settled.next();
  }
  while (state.underWay > 0) await settled.next();

  const untried = new TaskqError('BACKEND', 'It was not sent, because an earlier item timed out');
  while (next < items.length) outcomes[next++] = producer.refusal(name, ended ?? untried);
  if (state.failed) throw new AddManyError(outcomes);
  return outcomes as AddResult[];
}

function perItem(options: unknown): (args: unknown, index: number) => AddSettings {
  if (typeof options === 'function') {
    return (args, index) =>
      resolveAddOptions((options as (args: unknown, index: number) => unknown)(args, index));
  }
  const settings = resolveAddOptions(options);
  const fixed = (settings.id && 'id') ?? (settings.once?.key && 'once');
  if (!fixed) return () => settings;
  throw invalidOption(
    `addMany: with the same "${fixed}" for all items, only the first would be stored. Pass a function: (args) => ({ ${fixed} })`,
  );
}
