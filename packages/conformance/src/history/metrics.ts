import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import type { Figures } from '@taskq/core';
import { sum } from '@taskq/core/internal';
import { eventually, range } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

function totalsOf(points: readonly (Figures | undefined)[]): number[] {
  const total = (pick: (point: Figures) => number | undefined): number =>
    sum(points.map((point) => (point && pick(point)) ?? 0));
  return [
    total((p) => p.done),
    total((p) => p.retried),
    total((p) => p.failed),
    total((p) => p.run?.count),
  ];
}

export const metricsCases: Case[] = [
  {
    name: 'adds up the outcomes and times of all processes, by step and by task',
    when: ({ tallies }) => tallies,
    async run(t) {
      const slow = spy({ name: '__proto__', handler: () => delay(50) });
      const broken = spy({ name: 'a:b', handler: fail, retryLimit: 2, minBackoff: 0 });
      const factory = t.factory();
      const control = t.queue({}, factory);
      await control.addMany(slow.task, range(6));
      await control.add(broken.task);
      range(2).forEach(() => t.queue({ tasks: [slow.task, broken.task], autoStart: true }));
      await eventually(async () =>
        assert.deepEqual(totalsOf(await control.metrics()), [6, 1, 1, 8]),
      );

      for (const [since, step, length] of [
        ['1h', undefined, 61],
        ['30d', undefined, 721],
        ['1d', '1h', 25],
      ] as const) {
        const points = await control.metrics({ since, step });
        assert.deepEqual([points.length, totalsOf(points)], [length, [6, 1, 1, 8]]);
        const ofTask = (name: string): Figures[] =>
          points.flatMap(({ tasks }) => new Map(Object.entries(tasks)).get(name) ?? []);
        assert.deepEqual(
          [totalsOf(ofTask('__proto__')), totalsOf(ofTask('a:b'))],
          [
            [6, 0, 0, 6],
            [0, 1, 1, 2],
          ],
        );
        assert.ok(ofTask('__proto__').every(({ run }) => !run || (run.avg >= 45 && run.p95 >= 32)));
      }
      await eventually(async () =>
        assert.deepEqual(totalsOf(await factory.metrics()), [6, 1, 1, 8]),
      );
    },
  },
  {
    name: 'is refused by a coordinator without tallies',
    when: ({ tallies }) => !tallies,
    run: (t) => assert.rejects(t.queue().metrics(), { code: 'UNSUPPORTED' }),
  },
];
