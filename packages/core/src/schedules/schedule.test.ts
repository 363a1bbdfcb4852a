import { defineTask, Factory } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { describe, expect, it } from 'vitest';
import { VirtualClock } from '../../../memqueue/src/testing/virtual-clock.ts';
import { Random } from '../../../../test/rig/random.ts';
import { cronTicks } from './ticks.ts';

function ticks(cron, timezone, from, count) {
  let time = Date.parse(from);
  const next = cronTicks(cron, timezone, 'schedule', time);
  return Array.from({ length: count }, () =>
    new Date((time = next(time))).toISOString().slice(5, 16),
  );
}

describe('cron across daylight-saving changes', () => {
  // Berlin skips 02:00–03:00 at 01:00 UTC on 29 March, and repeats it from 01:00 UTC on 25 October.
  it.each([
    ['30 2 * * *', '2026-03-28T00:00Z', ['03-28T01:30', '03-29T01:30', '03-30T00:30']],
    ['30 2 * * *', '2026-10-24T00:00Z', ['10-24T00:30', '10-25T00:30', '10-26T01:30']],
    ['30 2 * * *', '2026-10-25T01:10Z', ['10-26T01:30']],
    ['0 9 * * *', '2026-03-28T00:00Z', ['03-28T08:00', '03-29T07:00']],
    [
      '*/30 * * * *',
      '2026-03-29T00:00Z',
      ['03-29T00:30', '03-29T01:00', '03-29T01:30', '03-29T02:00'],
    ],
    [
      '*/30 * * * *',
      '2026-10-25T00:00Z',
      ['10-25T00:30', '10-25T01:00', '10-25T01:30', '10-25T02:00'],
    ],
    ['0 0 1 7 *', '2026-01-01T00:00Z', ['06-30T22:00']],
  ])('%s from %s', (cron, from, expected) => {
    expect(ticks(cron, 'Europe/Berlin', from, expected.length)).toEqual(expected);
  });

  it('gives the same tick from wherever a process starts', () => {
    for (const [zone, day] of [
      ['America/New_York', '03-08'],
      ['America/New_York', '11-01'],
      ['Australia/Lord_Howe', '04-04'],
    ]) {
      for (const cron of ['15 1,2 * * *', '*/20 * * * *']) {
        const start = Date.parse(`2026-${day}T00:00Z`);
        const next = cronTicks(cron, zone, 'schedule', start);
        for (let time = start, tick = next(start); time < start + 86_400_000; time += 600_000) {
          if (time >= tick) tick = next(tick);
          expect(next(time)).toBe(tick);
        }
      }
    }
  });

  const MINUTE = 60_000;

  /** A field of a cron expression, and the values that it stands for. */
  function randomField(random, min, max, highest = max) {
    const parts = Array.from({ length: random.between(1, 3) }, () => {
      const from = random.between(min, highest);
      const [to, step] = [
        random.between(from, highest),
        random.between(1, Math.min(max - min, 20)),
      ];
      return random.pick([
        [`${from}`, from, from, 1],
        [`${from}-${to}`, from, to, 1],
        [`${from}-${to}/${step}`, from, to, step],
        [`*/${step}`, min, max, step],
      ]);
    });
    const has = (n) =>
      parts.some(([, from, to, step]) => n >= from && n <= to && !((n - from) % step));
    return { text: parts.map(([text]) => text).join(), has };
  }

  /** The time on the wall for each minute of three days around a change, both as UTC times. */
  function minutesAround(timeZone, day) {
    const format = new Intl.DateTimeFormat('sv', {
      timeZone,
      dateStyle: 'short',
      timeStyle: 'short',
    });
    return Array.from({ length: 3 * 24 * 60 }, (_, n) => {
      const time = Date.parse(`${day}T00:00Z`) + (n - 24 * 60) * MINUTE;
      return { time, wall: Date.parse(`${format.format(time)}Z`) };
    });
  }

  /** The rules of docs/schedules.md, minute by minute. */
  function walk(minutes, matches, keepsPace) {
    const [due, seen] = [new Set(), new Set()];
    for (const [n, { time, wall }] of minutes.entries()) {
      if (matches(wall) && (keepsPace || !seen.has(wall))) due.add(time);
      seen.add(wall);
      const firstSkipped = (minutes[n - 1]?.wall ?? wall) + MINUTE;
      for (let skipped = firstSkipped; skipped < wall && !keepsPace; skipped += MINUTE) {
        if (matches(skipped)) due.add(time + skipped - firstSkipped);
      }
    }
    return [...due].sort((a, b) => a - b);
  }

  it.each([
    ['Europe/Berlin', '2026-03-29'],
    ['Europe/Berlin', '2026-10-25'],
    ['America/New_York', '2026-03-08'],
    ['America/New_York', '2026-11-01'],
    // These change at midnight, by half an hour, at a quarter to the hour, and by two hours.
    ['America/Santiago', '2026-04-05'],
    ['America/Santiago', '2026-09-06'],
    ['Australia/Lord_Howe', '2026-04-04'],
    ['Australia/Lord_Howe', '2026-10-03'],
    ['Pacific/Chatham', '2026-04-04'],
    ['Pacific/Chatham', '2026-09-26'],
    ['Antarctica/Troll', '2026-03-29'],
    ['Antarctica/Troll', '2026-10-25'],
  ])('agrees with a walk over the minutes, for random expressions in %s on %s', (zone, day) => {
    const minutes = minutesAround(zone, day);
    expect(new Set(minutes.map(({ time, wall }) => wall - time)).size).toBe(2);
    const [start, end] = [minutes[20 * 60].time, minutes[52 * 60].time];
    const random = new Random(start / MINUTE);
    const any = { text: '*', has: () => true };
    for (let round = 0; round < Number(process.env.TASKQ_CRON_ROUNDS ?? 15); round++) {
      const minute = randomField(random, 0, 59);
      const hour = random.chance(0.2) ? any : randomField(random, 0, 23, random.pick([4, 23]));
      const weekday = random.chance(0.7) ? any : randomField(random, 0, 6);
      const cron = `${minute.text} ${hour.text} * * ${weekday.text}`;
      const matches = (wall) => {
        const date = new Date(wall);
        return (
          minute.has(date.getUTCMinutes()) &&
          hour.has(date.getUTCHours()) &&
          weekday.has(date.getUTCDay())
        );
      };
      const keepsPace = Array.from({ length: 24 }, (_, n) => n).every(hour.has);
      const expected = walk(minutes, matches, keepsPace).filter(
        (time) => time > start && time <= end,
      );

      const next = cronTicks(cron, zone, 'schedule', start);
      const got = [];
      for (let time = next(start); time <= end; time = next(time)) got.push(time);
      const shown = (times) => times.map((time) => new Date(time).toISOString());
      expect(shown(got), cron).toEqual(shown(expected));
    }
  });
});

it.each([
  [{ cron: '61 * * * *' }, 'not a usable cron expression'],
  [{ cron: '0 0 30 2 *' }, 'it never comes due'],
  [{ cron: '2030-01-01T00:00:00' }, 'five or six fields'],
  [{ cron: '* * * * *', timezone: 'Mars/Olympus' }, 'is not a time zone'],
  [{ cron: '* * * * *', every: '1m' }, 'give "cron" or "every"'],
  [{ every: 0 }, 'at least 100 ms'],
])('refuses %j at once', (options, message) => {
  const queue = new Factory({ backend: memoryBackend() }).registerQueue({ name: 'main' });
  expect(() => queue.schedule('work', 1, options)).toThrow(message);
});

it.each([
  ['none', ['01', '06']],
  ['last', ['01', '05', '06']],
  ['all', ['01', '02', '03', '04', '05', '06']],
])(
  'catches up on %s of the ticks that were missed, once for two processes',
  async (catchUp, hours) => {
    const clock = new VirtualClock(Date.parse('2026-01-01T00:30Z'));
    const backend = memoryBackend();
    const open = () => new Factory({ backend, clock }).registerQueue({ name: 'main' });
    const start = () =>
      open().schedule(defineTask({ name: 'work' }), null, { every: '1h', catchUp });
    const first = start();
    await clock.advance(3_600_000);
    await first.stop();
    await clock.advance(4 * 3_600_000);
    start();
    start();
    await clock.advance(3_600_000);
    const { items } = await open().list('ready');
    expect(items.map(({ headers }) => headers['taskq-tick'].slice(11, 13))).toEqual(hours);
  },
);
