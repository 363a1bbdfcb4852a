import { expect, it } from 'vitest';
import { workbench } from '../../../../../test/rig/parts.ts';
import { withDefaults } from '../../model/task.ts';
import { StartMarks } from '../../presence/start-marks.ts';
import { noop, Sequencer } from '../../util/async.ts';
import { JobSorter } from './sorter.ts';

const keyed = withDefaults('keyed', { limit: { key: (args) => args.key, concurrency: 1 } });

function setUp() {
  const bench = workbench();
  const [sorted, startMarks] = [[], new StartMarks(bench.scope)];
  const sorter = new JobSorter({
    intake: { judgeCrashes: () => true },
    startMarks,
    argsOrder: new Sequencer(),
    clock: bench.clock,
    onSorted: (job, { limitKey }) => sorted.push([job, limitKey]),
    wake: noop,
  });
  const held = async (task, args, meta) =>
    Object.assign(await bench.hold(task.name, args, meta), { task });
  return { ...bench, sorter, sorted, startMarks, held };
}

it('passes a job with its key at once', async () => {
  const { sorter, sorted, held } = setUp();
  const job = await held(keyed, { key: 7 });
  sorter.sort(job, 0);
  expect([sorted, sorter.size]).toEqual([[[job, '7']], 0]);
});

it('passes a job whose key cannot be had, to fail on a worker', async () => {
  const { sorter, sorted, held } = setUp();
  sorter.sort(await held(keyed, { key: {} }), 0);
  expect(sorted[0][0].problem.code).toBe('CALLBACK_FAILED');
});

it('counts the crashes beyond two only if the message had started', async () => {
  const { clock, sorter, startMarks, held } = setUp();
  const [waited, ran] = [
    await held(keyed, { key: 1 }, { crashes: 9 }),
    await held(keyed, { key: 1 }, { crashes: 9 }),
  ];
  await startMarks.write(ran.envelope.id, 3);
  for (const job of [waited, ran]) sorter.sort(job, 0);
  await clock.advance(0);
  expect([waited.crashes, ran.crashes]).toEqual([2, 3]);
});
