import type { EventListeners } from '../history/event-listeners.ts';
import type { EventStream } from '../history/event-stream.ts';
import type { MessageStatus } from '../model/message-info.ts';
import { abortSignal, checkOptions } from '../model/options/check.ts';
import { SECOND } from '../model/options/duration.ts';
import { identifier } from '../model/options/names.ts';
import type { EventsOptions, QueueEvent, QueueEvents } from '../model/queue-events.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import { sleep } from '../util/alarm.ts';
import { inEmptyContext } from '../util/empty-context.ts';
import { NO_ERROR } from './filter.ts';

/** Between the first looks at a message, and between the later ones. An event takes less than a second. */
const PAUSES = [SECOND, 2 * SECOND];
const USUAL_PAUSE = 5 * SECOND;

export interface EventsParts {
  readonly queue: string;
  readonly listeners: Pick<EventListeners, 'open'>;
  readonly get: (id: string) => Promise<MessageStatus | undefined>;
  readonly clock: MonotonicClock;
}

export function openEvents(parts: EventsParts, options: EventsOptions | undefined): QueueEvents {
  const { id, signal } = checkOptions('events', options, { id: identifier, signal: abortSignal });
  return inEmptyContext(() => {
    const stream = parts.listeners.open(id);
    const leave = (): void => void stream.return();
    if (signal?.aborted) leave();
    signal?.addEventListener('abort', leave, { signal: stream.ended });
    if (id !== undefined) void watchForEnd(parts, stream, id);
    return stream;
  });
}

/**
 * No event tells of an end that came before the workers knew of the stream, or of a purge. So the
 * message is also looked up: at once, when the workers know, and then every few seconds.
 */
async function watchForEnd(
  { queue, get, clock }: EventsParts,
  stream: EventStream,
  id: string,
): Promise<void> {
  let seen: MessageStatus | undefined;
  let wasGone = false;
  for (let looks = 0; !stream.ended.aborted; looks++) {
    const status = await get(id).catch(() => 'unknown' as const);
    if (typeof status === 'object' && !isOfEarlierAdd(status, seen)) {
      const event = eventOf(status, queue);
      // Later progress comes as an event, which this must not repeat or overtake.
      const isNews = event?.type !== 'progress' || (looks < 2 && stream.received === 0);
      if (event && isNews) stream.push(event);
      [seen, wasGone] = [status, false];
    } else if (status !== 'unknown') {
      // It may be still to come, or it may have ended already with nothing kept.
      const isNeverSeen = !seen && stream.received === 0;
      if (wasGone || (isNeverSeen && looks === PAUSES.length + 1)) stream.noteMissed();
      if (wasGone) stream.end();
      wasGone = !isNeverSeen;
    }
    const pause = wasGone ? SECOND : (PAUSES[looks - 1] ?? USUAL_PAUSE);
    await (looks === 0 ? stream.ready : sleep(clock, pause, stream.ended));
  }
}

/** Once a message has gone, `get` shows what is kept of an earlier one with its id. */
function isOfEarlierAdd({ addedAt }: MessageStatus, seen: MessageStatus | undefined): boolean {
  return addedAt !== undefined && seen?.addedAt !== undefined && addedAt < seen.addedAt;
}

function eventOf(status: MessageStatus, queue: string): QueueEvent | undefined {
  const { id, task = '', state, history, error = NO_ERROR, result, progress } = status;
  const failures = status.attempts ?? history?.at(-1)?.attempt ?? 0;
  const event = { id, task, queue, attempt: failures + 1 };
  if (state === 'cancelled') return { type: 'cancelled', id, queue };
  if (state === 'dead') return { type: 'failed', ...event, attempt: failures, error };
  if (state === 'done') {
    const isOmitted = status.omitted?.includes('result') ?? false;
    return { type: 'completed', ...event, result, ...(isOmitted && { isOmitted }) };
  }
  return 'progress' in status ? { type: 'progress', ...event, progress } : undefined;
}
