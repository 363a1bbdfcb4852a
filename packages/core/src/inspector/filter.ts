import { tryDecodeEnvelope } from '../codec/envelope.ts';
import type { MessageFilter } from '../model/message-info.ts';
import type { StoredError } from '../model/stored-error.ts';
import type { Matcher } from '../store/dead-letter-store.ts';
import { describeBody } from './describe.ts';

/** For a letter that another system has moved to the dead letters, as SQS redrive does. */
export const NO_ERROR: StoredError = { name: 'Error', message: 'No error was recorded' };

/** `usualError` stands in for the error of a message that has none. */
export function matcherFor(
  filter: MessageFilter | undefined,
  usualError?: StoredError,
): Matcher | undefined {
  if (!filter) return undefined;
  const wanted = filter.search?.toLowerCase();
  return async ({ id, body }) => {
    const envelope = tryDecodeEnvelope(body);
    const error = (envelope?.meta.error ?? usualError)?.message;
    if (filter.task !== undefined && filter.task !== (envelope?.task ?? '')) return false;
    if (filter.error !== undefined && filter.error !== error) return false;
    if (wanted === undefined) return true;
    const hasIt = (text: string): boolean => text.toLowerCase().includes(wanted);
    if (hasIt(id) || hasIt(error ?? '')) return true;
    const { args, raw } = await describeBody(id, body);
    return hasIt(raw?.toString() ?? searchText(args));
  };
}

/** Like compact JSON, so that `"user":42` is found. Strings are not escaped, so that they are too. */
function searchText(value: unknown): string {
  if (typeof value === 'string') return `"${value}"`;
  if (value === undefined || ArrayBuffer.isView(value)) return '';
  if (typeof value === 'bigint') return value.toString();
  if (typeof value !== 'object' || value === null || value instanceof Date)
    return JSON.stringify(value);
  if (Array.isArray(value) || value instanceof Set)
    return `[${Array.from(value, searchText).join()}]`;
  const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
  return `{${entries.map(([key, item]) => `${searchText(key)}:${searchText(item)}`).join()}}`;
}
