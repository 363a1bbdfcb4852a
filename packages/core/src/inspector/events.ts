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

/** In ms: how long an event may be on its way, and how often a message is looked up after that. */
const LOOK = { soon: SECOND, later: 5 * SECOND };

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
 * No event tells of an end that came before the workers knew of the stream, or of a cancel. So the
 * message is also looked up: at once, when the workers know, and then every few seconds.
 */
async function watchForEnd(
  { queue, get, clock }: EventsParts,
  stream: EventStream,
  id: string,
): Promise<void> {
  let wasThere = false;
  let wasGone = false;
  for (let looks = 1; !stream.ended.aborted; looks++) {
    const status = await get(id).catch(() => 'unknown' as const);
    if (typeof status === 'object') {
      const event = eventOf(status, queue);
      // Later progress comes as an event, which this must not repeat or overtake.
      const isNews = event?.type !== 'progress' || (looks <= 2 && stream.received === 0);
      if (event && isNews) stream.push(event);
      [wasThere, wasGone] = [true, false];
    } else if (status === undefined && wasGone) {
      stream.noteMissed();
      stream.end();
    } else if (status === undefined) {
      wasGone = wasThere || stream.received > 0;
    }
    if (looks === 1) await stream.ready;
    else await sleep(clock, looks === 2 || wasGone ? LOOK.soon : LOOK.later, stream.ended);
  }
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
