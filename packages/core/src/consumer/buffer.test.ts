import { expect, it } from 'vitest';
import { workbench } from '../../../../test/rig/parts.ts';
import { defineBatchTask } from '../batch-task.ts';
import { defineTask } from '../task.ts';
import { Sequencer } from '../util/async.ts';
import { JobBuffer } from './buffer.ts';

const tasks = [
  defineBatchTask({ name: 'batch', size: 2, wait: '1s' }),
  defineTask({ name: 'keyed', limit: { key: (args) => args.key, concurrency: 1 } }),
];

async function setUp(...messages) {
  const { queue, clock, hold } = workbench({ tasks });
  const host = { isFit: (job) => !job.settling, wake: () => undefined };
  const buffer = new JobBuffer({ queue, inOrder: new Sequencer() }, host);
  const jobs = [];
  for (const [task, args] of messages) jobs.push(await hold(task, args));
  for (const job of jobs) buffer.add(job);
  await clock.advance(0);
  return { buffer, jobs, clock };
}

it('gives jobs in order, skips one that is settled, and trims from the back', async () => {
  const { buffer, jobs } = await setUp(['job'], ['job'], ['job'], ['job']);
  expect(buffer.trim(3, 0)).toEqual([jobs[3]]);
  jobs[0].settling = true;
  expect(buffer.peek(0)).toBe(jobs[1]);
  buffer.take(0);
  expect([buffer.peek(0), buffer.length]).toEqual([jobs[2], 1]);
});

it('counts a batch as one, once it is full or has waited', async () => {
  const { buffer, jobs, clock } = await setUp(['batch'], ['batch'], ['batch']);
  expect([buffer.length, buffer.peek(0).jobs]).toEqual([1, jobs.slice(0, 2)]);
  await clock.advance(1000);
  expect(buffer.length).toBe(2);
});

it('lets a job past one that waits for its limit, and clears both kinds', async () => {
  const { buffer, jobs } = await setUp(['keyed', { key: 'a' }], ['batch'], ['job']);
  expect(buffer.peek(0)).toBe(jobs[2]);
  expect([new Set(buffer.clear()), buffer.size]).toEqual([new Set(jobs), 0]);
});

it('puts a job whose key cannot be had in line, to fail there', async () => {
  const { buffer } = await setUp(['keyed', { key: {} }]);
  expect(buffer.peek(0).problem.code).toBe('CALLBACK_FAILED');
});
