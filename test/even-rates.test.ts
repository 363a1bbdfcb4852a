// Even rates over slow links to the coordinator, on a virtual clock.
import { defineTask, Factory } from 'taskq';
import { memoryBackend } from 'taskq/memqueue';
import { expect, it } from 'vitest';
import { sleep } from '../packages/core/src/util/alarm.ts';
import { range } from './rig/fixtures.ts';
import { SettledClock } from './rig/progress/settled-clock.ts';

const logger = { warn() {}, error() {} };
const even = (limit, per = 1000) => ({ limit, per, even: true });

/** The times of the starts in ten seconds. Each link is one process's ms there and ms back. */
async function startsOver(links, rateLimit, rate) {
  const [clock, backend] = [new SettledClock(0), memoryBackend()];
  const starts = [];
  const handler = () => void starts.push(clock.now());
  const task = defineTask({ name: 'work', limit: rate && { rate }, handler });
  const factories = links.map(([there, back]) => {
    const open = (context) => {
      const opened = backend.open(context);
      const { rates } = opened.coordinator;
      for (const name of ['book', 'returnBookings']) {
        const call = rates[name];
        rates[name] = async (...args) => {
          await sleep(clock, there);
          const answer = await call(...args);
          await sleep(clock, back);
          return answer;
        };
      }
      return opened;
    };
    return new Factory({ backend: { open }, clock, logger });
  });
  const queues = factories.map((factory) =>
    factory.registerQueue({ name: 'main', tasks: [task], rateLimit, minWorkers: 8 }),
  );
  await clock.until(queues[0].addMany(task, range(200)));
  await clock.until(Promise.all(queues.map(({ consumer }) => consumer.start())));
  await clock.advance(10_000);
  await clock.until(Promise.all(factories.map((factory) => factory.close({ timeout: 0 }))));
  return starts;
}

it.each([
  ['30 ms', [[15, 15]], even(10), undefined, 78],
  ['120 ms', [[60, 60]], even(10), undefined, 60],
  ['120 ms, with a long window', [[60, 60]], even(600, 60_000), undefined, 90],
  ['120 ms, with a short window', [[60, 60]], even(2, 40), undefined, 40],
  ['300 ms, beside the rate of a task', [[150, 150]], even(10), even(7), 13],
  ['30 ms, beside a slow rate', [[15, 15]], even(2), even(3), 14],
  [
    'links that differ',
    [
      [1, 1],
      [110, 10],
      [10, 110],
    ],
    even(10),
    undefined,
    60,
  ],
])('keeps an even rate and uses it over %s', async (_, links, ofQueue, ofTask, fewest) => {
  const starts = await startsOver(links, ofQueue, ofTask);
  for (const { limit, per } of ofTask ? [ofQueue, ofTask] : [ofQueue])
    expect(starts.filter((at, n) => starts[n + limit] - at < per)).toEqual([]);
  expect(starts.length).toBeGreaterThanOrEqual(fewest);
});
