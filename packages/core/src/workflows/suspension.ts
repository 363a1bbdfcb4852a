import type { Envelope } from '../codec/envelope.ts';
import { HOUR, SECOND } from '../model/options/duration.ts';
import type { Note, Wait } from './fields.ts';
import type { Replay } from './replay.ts';

const MOST_WAITS = 20;
const FIRST_CHECK = 10 * SECOND;
const LONGEST_BETWEEN_CHECKS = HOUR;

export interface Suspension {
  readonly note: Note;
  /** The ms until the next timer or the deadline, and until its children are looked for. */
  readonly wait: number;
  readonly checkIn: number;
}

/** What a workflow waits for. Its cost does not grow with the number of operations. */
export function suspensionOf(replay: Replay, { meta }: Envelope, date: number): Suspension {
  const waits: Wait[] = [];
  let callsSince: number | undefined;
  for (const { request, timer, startedAt } of replay.pending.values()) {
    if (waits.length === MOST_WAITS) break;
    const { kind, name } = request;
    waits.push(timer ? { kind, name, until: timer.rank } : { kind, name });
    if (kind === 'call') callsSince ??= startedAt;
  }
  if (waits.length === MOST_WAITS && replay.history.openChildren > 0) callsSince ??= date;
  const wakeAt = Math.min(replay.timers.peek()?.rank ?? Infinity, meta.deadline ?? Infinity);
  const note = { waits, wakeAt: wakeAt < Infinity ? wakeAt : undefined, callsSince };
  return { note, wait: Math.max(0, wakeAt - date), checkIn: nextCheckIn(note, date) };
}

/** The checks for vanished children come at fixed times after a call, ever further apart. */
export function nextCheckIn({ callsSince }: Note, date: number): number {
  if (callsSince === undefined) return Infinity;
  const age = Math.max(0, date - callsSince);
  let at = FIRST_CHECK;
  while (at <= age && at < LONGEST_BETWEEN_CHECKS) at *= 2;
  return at > age ? at - age : LONGEST_BETWEEN_CHECKS - (age % LONGEST_BETWEEN_CHECKS);
}
