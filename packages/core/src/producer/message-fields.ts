import type { Meta } from '../codec/envelope.ts';
import type { AddSettings } from '../model/options/add.ts';
import { invalidOption } from '../model/options/check.ts';

export function delayOf({ delay, runAt, once: given }: AddSettings, date: number): number {
  if (given?.debounce && (delay ?? runAt) !== undefined) {
    throw invalidOption('"debounce" sets the delay itself, so give neither "delay" nor "runAt"');
  }
  if (runAt === undefined) return delay ?? given?.debounce ?? given?.per ?? 0;
  if (delay !== undefined) throw invalidOption('Give "delay" or "runAt", not both');
  return Math.max(0, runAt - date);
}

/** What a message says in place of its task's definition. */
export function overridesOf({
  deadline,
  timeout,
  retryLimit,
  minBackoff,
  maxBackoff,
}: AddSettings): Meta {
  if ((minBackoff ?? 0) > (maxBackoff ?? Infinity))
    throw invalidOption('"minBackoff" must not be above "maxBackoff"');
  return {
    deadline,
    timeout: timeout === Infinity ? 0 : timeout,
    retryLimit,
    minBackoff,
    maxBackoff,
  };
}
