// Each way in which a workflow can end, with its worker cut at each call, and its id used again at once.
import { defineTask, defineWorkflow, PermanentError } from 'taskq';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../packages/core/src/util/alarm.ts';
import { product, range } from '../rig/fixtures.ts';
import { LEASE, SimulatedFleet, STORES } from '../rig/simulated-fleet.ts';

const fail = () => Promise.reject(new PermanentError('Planned'));
const job = defineTask({ name: 'job', handler: fail });
const inner = defineWorkflow({ name: 'inner', run: (_, flow) => flow.step('fail', fail) });
const idle = defineWorkflow({ name: 'idle', run: (_, flow) => flow.waitFor('never') });

/** What the code does last, and the tasks that must then have dead letters. */
const ENDINGS = {
  returns: { run: async () => undefined, dead: [] },
  'fails in a step': { run: (flow) => flow.step('fail', fail), dead: ['flow'] },
  'passes its deadline': { run: (flow) => flow.call(idle), dead: ['flow'], deadline: 30_000 },
  'is cancelled': { run: (flow) => flow.call(idle), dead: [], cancelAt: 30_000 },
  'fails with a job': { run: (flow) => flow.call(job), dead: ['flow', 'job'] },
  'fails with a workflow': { run: (flow) => flow.call(inner), dead: ['flow', 'inner'] },
  'outlives a job': { run: (flow) => flow.call(job).catch(() => undefined), dead: ['job'] },
};

const CASES = product({
  ending: Object.keys(ENDINGS),
  fallback: ['none', 'keeps', 'discards'],
  reusesId: [false, true],
}).filter(({ ending, fallback }) => fallback === 'none' || ENDINGS[ending].dead.includes('flow'));

/** `late` calls arrive after their leases have run out. */
const FAULTS = ['hang', 'hang after', 'drop reply', 'late'];

/** Gives how many calls the victim has made by the time at which all is over. */
async function play(store, { ending, fallback, reusesId }, fault, at) {
  const { run, dead, deadline, cancelAt } = ENDINGS[ending];
  const fleet = new SimulatedFleet(store);
  const { clock } = fleet;
  const ran = { work: 0, fallback: 0, later: 0 };
  const flow = defineWorkflow({
    name: 'flow',
    async run(name, flow) {
      if (name === 'later') return flow.step('later', () => void ran.later++);
      // On SQS, the signal leaves this timer's message behind as a surplus copy.
      await flow.waitFor('go', { timeout: '40s' });
      await flow.step('work', () => void ran.work++);
      return run(flow);
    },
    fallback:
      fallback === 'none'
        ? undefined
        : (_name, ctx) => {
            ran.fallback++;
            if (fallback === 'discards') ctx.discard();
          },
  });
  const tasks = [flow, job, inner, idle];
  const { queue } = fleet.boot();
  const once = { key: 'key', until: 'done' };
  await queue.add(flow, 'first', { id: 'w', once, deadline: deadline && new Date(deadline) });

  let [calls, isDead] = [0, false];
  const victim = fleet.boot({ tasks });
  victim.faults.choose = () => {
    if (calls++ !== at) return undefined;
    if (fault === 'drop reply') return fault;
    fleet.boot({ tasks });
    if (fault === 'late') {
      const arrival = sleep(clock, 1.5 * LEASE).then(() => (victim.faults.choose = undefined));
      victim.faults.choose = () => arrival;
      return arrival;
    }
    isDead = true;
    victim.faults.choose = () => 'hang';
    void victim.factory
      .stopConsumers({ timeout: 0 })
      .then(() => victim.factory.close({ timeout: 0 }));
    return fault;
  };

  let isReused = false;
  for (let time = 0; time < 60_000; time += 500) {
    if (time === 10_000) await queue.signal('w', 'go', 1);
    if (time === cancelAt) await queue.cancel('w');
    if (reusesId && !isReused) isReused = !(await queue.add(flow, 'later', { id: 'w' })).duplicate;
    await clock.advance(500);
  }
  const callsMade = calls;
  await clock.advance(60_000);

  const context = `${fault} at call ${at}`;
  const { items } = await fleet.settle(queue.dead.list());
  const letters = items.map(({ task }) => task).sort();
  const isKept = (task) => task !== 'flow' || fallback !== 'discards';
  expect(letters, context).toEqual(dead.filter(isKept));
  expect((await queue.workflows.list()).items, context).toEqual([]);
  expect(await queue.counts(), context).toMatchObject({ ready: 0, delayed: 0, running: 0 });
  const due = { work: 1, fallback: Number(fallback !== 'none'), later: Number(isReused) };
  // What has run, and has not been saved, may run once more after a crash or a lost lease.
  const spare = isDead || fault === 'late' ? 1 : 0;
  for (const [name, count] of Object.entries(due))
    expect([count, count && count + spare], `${context}: ${name}`).toContain(ran[name]);
  if (reusesId && !letters.includes('flow')) expect(isReused, context).toBe(true);
  expect((await queue.add(flow, 'later', { once })).duplicate, context).toBe(false);
  return callsMade;
}

describe.each(STORES)('on %s, a cut at any one call changes nothing', (_, store) => {
  it.each(CASES)('if it $ending (fallback: $fallback, id reused: $reusesId)', async (row) => {
    const calls = await play(store, row, 'drop reply', -1);
    expect(calls).toBeGreaterThan(20);
    for (const fault of FAULTS) for (const at of range(calls)) await play(store, row, fault, at);
  });
});
