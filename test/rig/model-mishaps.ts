import type { Clock } from '@taskq/core';
import { sleep } from '@taskq/core/internal';
import type { Faults } from '../../packages/conformance/src/faults.ts';
import type { Random } from './random.ts';

export const LEASE = 4000;

/** The calls that can fail. One that is named twice is picked twice as often. */
const LOSSY = [
  'add',
  'transactions.add',
  'reserve',
  'extend',
  'release',
  'delete',
  'byId.bury',
  'records.exchange',
  'slots.sync',
  'groups.declare',
  'findQueue',
  'journals.change',
  'journals.change',
  'byId.requeue',
  'archives.put',
  'signals.publish',
  'tallies.add',
];

/** The process whose calls go wrong, and what a mishap needs of the rest of the history. */
export interface MishapParts {
  readonly random: Random;
  readonly clock: Clock;
  readonly faults: Faults;
  /** Aborts when the process crashes. */
  readonly life: AbortSignal;
  readonly crash: () => void;
  /** Adds a job through a process of the fleet, or through one that meets no faults. */
  readonly add: (by: 'anyone' | 'operator') => void;
  /** The history does not end before the promise has settled. */
  readonly waitFor: (promise: Promise<unknown>) => void;
}

export function dropReplies({ random, faults }: MishapParts): void {
  faults.plan(random.pick(LOSSY), 'drop reply', random.between(1, 3));
}

export function refuseCalls({ random, faults }: MishapParts): void {
  faults.plan(random.pick([...LOSSY, '*']), 'refuse', random.between(1, 12));
}

/** From one of its next calls on, a process's calls get stuck. It may have died by the time they arrive. */
export function delayCalls(parts: MishapParts): void {
  const { random, clock, faults, life } = parts;
  const first = random.chance(0.6) ? 'journals.change' : random.pick(LOSSY);
  const time = random.pick([1000, 1.5 * LEASE, 3 * LEASE]);
  const dies = random.chance(0.5);
  let callsLeft = random.between(1, 4);
  const arrive = (): void => {
    if (life.aborted) return;
    faults.choose = undefined;
    if (dies) parts.crash();
  };
  faults.choose = (method) => {
    if (method !== first || --callsLeft > 0) return undefined;
    const arrival = sleep(clock, time).then(arrive);
    parts.waitFor(arrival);
    faults.choose = () => arrival;
    return arrival;
  };
  parts.add('anyone');
}

/** One kind of call breaks for longer than a lease, while the others work. */
export function breakCalls(parts: MishapParts): void {
  const { random } = parts;
  const method = random.chance(0.5) ? 'delete' : random.pick(LOSSY);
  addSeveral(parts);
  breakFor(parts, method, 1.5 * LEASE);
}

/** For a while, one kind of call is made at once and answered late. Renewals may break meanwhile. */
export function delayAnswers(parts: MishapParts): void {
  const { random, clock, faults } = parts;
  const method = random.chance(0.6) ? 'reserve' : random.pick(LOSSY);
  const endsAt = clock.now() + LEASE;
  const delay = random.pick([0.45, 0.45, 0.9, 1.5]) * LEASE;
  // A poll can wait until the history is over, and must start no timer then.
  const answersAfter = async (): Promise<unknown> => clock.now() < endsAt && sleep(clock, delay);
  faults.plan(method, { answersAfter }, random.between(1, 4));
  parts.waitFor(sleep(clock, LEASE + delay));
  if (method !== 'extend' && random.chance(0.6)) breakFor(parts, 'extend', 2 * LEASE);
  addSeveral(parts);
}

/** All calls break for so long that other processes take the jobs over, and end them. */
export function cutOff(parts: MishapParts): void {
  breakFor(parts, '*', 4 * LEASE);
}

/** They can come in one fetch. */
function addSeveral({ add }: MishapParts): void {
  for (let adds = 0; adds < 3; adds++) add('operator');
}

function breakFor({ clock, faults, waitFor }: MishapParts, method: string, time: number): void {
  faults.plan(method, 'break');
  waitFor(sleep(clock, time).then(() => faults.plan(method, 'break', 0)));
}
