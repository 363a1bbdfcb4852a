import { expect, it } from 'vitest';
import { ParkedLine } from './parked-line.ts';

const LEASE = 30_000;
const low = {
  missing: 30,
  isDry: false,
  isDraining: false,
  hasOpenBreaker: false,
  lacksProbe: false,
};
const dry = { ...low, missing: 50, isDry: true };

it.each([
  ['a park', (line) => (line.noteParking(2000), line.noteParked())],
  ['a renewal', (line) => (line.plan(low, LEASE / 2), line.noteAnswer(true))],
])('asks once more before it leaves, if %s has put the wake-up off', (_, putOff) => {
  const line = new ParkedLine('line', 2, LEASE);
  line.noteArrival(0);
  // These go to another consumer.
  expect(line.plan(low, 0)).toMatchObject({ count: 30 });
  line.noteAnswer(true);
  putOff(line);

  expect(line.plan(dry, 16_000)).toEqual({ line: 'line', count: 50, wakeIn: 1000 });
  line.noteAnswer(true);
  expect([line.plan(dry, 17_000), line.isAttended]).toEqual([undefined, false]);
});

it('asks an empty line no further until the backend has confirmed a park', () => {
  const line = new ParkedLine('line', 2, LEASE);
  line.noteParking(0);
  line.plan(dry, 0);
  line.noteAnswer(false);
  expect([line.plan(dry, LEASE), line.nextPlanAt(LEASE)]).toEqual([undefined, Infinity]);
  line.noteParked();
  expect(line.plan(dry, LEASE)).toMatchObject({ count: 50 });
});
