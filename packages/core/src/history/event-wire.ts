// How listeners and workers of different processes speak to each other.
import { packValue, unpackValue } from '../codec/args.ts';
import type { JobNews } from '../model/queue-events.ts';
import { packIfSmall } from './small-value.ts';

/** Its marks are the listeners, and its signals the events. */
export function eventScopeOf(queue: string): string {
  return `${queue}.events`;
}

/** The kinds of signal, in the queue's own scope, by which workers hear of a listener at once. */
export const JOINED = 'listener-joined';
export const LEFT = 'listener-left';

/** A listener's name is its origin, a dot and a number. It follows one id, or with '' all. */
export type ListenerNews = [name: string, id: string];

export interface Notice {
  /** Names the queue's parts in the process that has sent it. */
  readonly origin: string;
  /** Counts that origin's notices, so that a listener can tell a repeat or a gap. */
  readonly serial: number;
  /** Undefined if the notice says that events were lost. */
  readonly event: PackedEvent | undefined;
}

/** Its value is a copy, so a handler may go on changing the original. */
export interface PackedEvent {
  readonly fields: JobNews;
  readonly value: Buffer | undefined;
}

export function packEvent(event: JobNews): PackedEvent {
  if (event.type === 'progress')
    return { fields: { ...event, progress: undefined }, value: packIfSmall(event.progress) };
  if (event.type === 'completed')
    return { fields: { ...event, result: undefined }, value: packIfSmall(event.result) };
  return { fields: event, value: undefined };
}

export function unpackEvent({ fields, value }: PackedEvent): JobNews {
  if (fields.type !== 'progress' && fields.type !== 'completed') return { ...fields };
  if (!value) return { ...fields, isOmitted: true };
  return fields.type === 'progress'
    ? { ...fields, progress: unpackValue(value) }
    : { ...fields, result: unpackValue(value) };
}

export function encodeNotice(notice: Notice): Buffer {
  return packValue(notice, 'event');
}

/** Undefined for what anyone else may have published on the channel. */
export function decodeNotice(bytes: Buffer): Notice | undefined {
  try {
    const notice = unpackValue(bytes) as Partial<Notice> | null;
    return typeof notice?.origin === 'string' ? (notice as Notice) : undefined;
  } catch {
    return undefined;
  }
}
