// When a run's place in its group is freed, for each way in which the run can end. It runs on a virtual clock.
import { defineBatchTask, defineTask, defineWorkflow, type AnyTask, type Queue } from 'taskq';
import { describe, expect, it } from 'vitest';
import { product } from './rig/fixtures.ts';
import { setUpFleet } from './rig/virtual-factory.ts';

const LEASE = 8000;
/** Even the clean-up of an aborted handler outlasts this one. */
const SHORT_LEASE = 400;
/** A run outlasts a lease, so that a place which is not renewed is lost. */
const RUN = 10_000;
/** How long an aborted handler is waited for. */
const GRACE = 1000;
/** A stop with this timeout aborts the handlers, and then gives up on them, after these times. */
const STOP = { timeout: 10_000, abortsAfter: 9000, givesUpAfter: 9500 };
/** How soon the group must go on once its place is free. */
const PROMPTLY = 2000;

type Work = (names: unknown[], signal: AbortSignal) => Promise<void>;
interface Rules {
  name: string;
  retryLimit: number;
  timeout: number;
}

const failure = new Error('It failed');
const batching = { size: 2, wait: 100 };

/** The jobs are named by their args. `first` is the one whose place is watched. */
const RUNS: Record<string, (rules: Rules, work: Work) => AnyTask> = {
  'a job': (rules, work) =>
    defineTask({ ...rules, handler: (name, { signal }) => work([name], signal) }),
  'a batch item': (rules, work) =>
    defineBatchTask({
      ...rules,
      ...batching,
      handler: (items, { signal }) => work(items.map(argsOf), signal),
    }),
  'a fallback': (rules, work) =>
    defineTask({
      ...rules,
      handler: () => Promise.reject(failure),
      fallback: (name, { signal }) => work([name], signal),
    }),
  'a job followed by its fallback': (rules, work) =>
    defineTask({
      ...rules,
      handler: (name, { signal }) => work([name], signal).then(() => Promise.reject(failure)),
      fallback: (name, { signal }) => work([name], signal),
    }),
  'a batch followed by fallbacks': (rules, work) =>
    defineBatchTask({
      ...rules,
      ...batching,
      handler(items, { signal }) {
        for (const item of items) item.fail(failure);
        return work(items.map(argsOf), signal);
      },
      fallback: (name, { signal }) => work([name], signal),
    }),
  'a workflow step': (rules, work) =>
    defineWorkflow({
      ...rules,
      run: (name, flow) => flow.step('work', ({ signal }) => work([name], signal)),
    }),
};

const FIRST = { group: 'a', id: 'first' };
const DEBOUNCED = { ...FIRST, once: { key: 'first', debounce: 1 } };

const EVENTS: Record<string, (queue: Queue) => Promise<unknown>> = {
  'left alone': async () => {},
  cancelled: (queue) => queue.cancel('first'),
  replaced: (queue) => queue.add('work', 'replacement', DEBOUNCED),
  purged: (queue) => queue.groups.purge('a').then(() => queue.add('work', 'next', { group: 'a' })),
};

/** How long the handler goes on after its signal is aborted. */
const HANDLERS = { 'ends at once': 0, 'cleans up': 300, 'ignores its signal': Infinity };

const CASES = product({
  like: [undefined, 'sqs'] as const,
  groups: [{ ordered: true }, { concurrency: 1 }],
  run: Object.keys(RUNS),
  event: Object.keys(EVENTS),
  // Early in the run, so late that the ending comes during the clean-up, or in a fallback after it.
  eventAt: [1000, RUN - 150, RUN + 2000],
  ending: ['return', 'throw', 'timeout', 'stop', 'close'] as const,
  handler: Object.keys(HANDLERS) as (keyof typeof HANDLERS)[],
  lease: [LEASE, SHORT_LEASE],
}).filter(({ like, groups, run, event, eventAt, ending, handler, lease }) => {
  if (lease === SHORT_LEASE && (like === 'sqs' || handler !== 'ignores its signal')) return false;
  if (eventAt > RUN && !(run.includes('followed') && ending === 'throw')) return false;
  if (event === 'left alone' && eventAt > 1000) return false;
  const isRefusedOnFifo = event === 'replaced' || run === 'a workflow step';
  return !(like === 'sqs' && (event === 'purged' || ('ordered' in groups && isRefusedOnFifo)));
});

describe('a group goes on when its run has ended, and no sooner', () => {
  for (const row of CASES) {
    const { like = 'memory', groups, run, event, eventAt, ending, handler, lease } = row;
    const where = `${like}, ${Object.keys(groups).join()}, lease ${lease}`;
    it(`${where}: ${run}, ${event} at ${eventAt}, ends by ${ending}, ${handler}`, async () => {
      const { freeAt, successorAt, nextAt } = await play(row);
      expect(successorAt - freeAt, 'the first start after it').toBeGreaterThanOrEqual(0);
      expect(nextAt - freeAt, 'the start of the next job').toBeLessThanOrEqual(PROMPTLY);
    });
  }
});

/** One worker runs `first`, while the rest of its group waits and a second worker is idle. */
async function play({
  like,
  groups,
  run,
  event,
  eventAt,
  ending,
  handler,
  lease,
}: (typeof CASES)[number]) {
  const { clock, join } = setUpFleet(like);
  const times = { firstAt: Infinity, successorAt: Infinity, nextAt: Infinity };
  /** The long calls, each with the time at which it ended or is no longer waited for. */
  const holds: { names: unknown[]; until: number }[] = [];
  let givenUpAt = Infinity;

  const finishAtOnce: Work = async (names) => {
    if (names.some((name) => name !== 'other'))
      times.successorAt = Math.min(times.successorAt, clock.now());
    if (names.includes('next')) times.nextAt = Math.min(times.nextAt, clock.now());
  };
  const takeLong: Work = (names, signal) => {
    if (!names.includes('first') && !names.includes('other')) return finishAtOnce(names, signal);
    const hold = { names, until: Infinity };
    holds.push(hold);
    if (names.includes('first')) times.firstAt = Math.min(times.firstAt, clock.now());
    const holdFor = (ms: number) => void (hold.until = Math.min(hold.until, clock.now() + ms));
    return new Promise<void>((resolve, reject) => {
      if (ending === 'return') clock.setTimer(RUN, resolve);
      if (ending === 'throw') clock.setTimer(RUN, () => reject(failure));
      signal.addEventListener('abort', () => {
        holdFor(GRACE);
        if (HANDLERS[handler] < Infinity) clock.setTimer(HANDLERS[handler], resolve);
      });
    }).finally(() => holdFor(0));
  };

  const open = (work: Work, roundTrip: number) => {
    const factory = join(roundTrip);
    const rules = { name: 'work', retryLimit: 1, timeout: ending === 'timeout' ? RUN : 10 * RUN };
    const tasks = [RUNS[run](rules, work)];
    const options = { name: 'main', tasks, groups, reservationTimeout: lease };
    return { factory, queue: factory.registerQueue(options) };
  };
  const [busy, idle] = [open(takeLong, 20), open(finishAtOnce, 0)];

  // It keeps a batch going when `first` is taken away.
  if (run.includes('batch')) await clock.until(idle.queue.add('work', 'other', { group: 'b' }));
  await clock.until(idle.queue.add('work', 'first', event === 'replaced' ? DEBOUNCED : FIRST));
  await clock.until(busy.queue.consumer.start());
  await advanceUntil(() => times.firstAt < Infinity, LEASE);
  await clock.until(idle.queue.add('work', 'next', { group: 'a' }));
  await clock.until(idle.queue.consumer.start());

  const calls: Promise<unknown>[] = [];
  const at = (time: number, call: () => Promise<unknown>) =>
    clock.setTimer(times.firstAt + time - clock.now(), () => void calls.push(call()));
  at(eventAt, () => EVENTS[event](idle.queue));
  if (ending === 'stop' || ending === 'close') {
    at(RUN - STOP.abortsAfter, () => {
      givenUpAt = clock.now() + STOP.givesUpAfter;
      const options = { timeout: STOP.timeout };
      return ending === 'stop' ? busy.queue.consumer.stop(options) : busy.factory.close(options);
    });
  }
  const isOver = () => times.nextAt < Infinity && holds.every(({ until }) => until < clock.now());
  await advanceUntil(isOver, 5 * RUN);
  await clock.until(Promise.all(calls));
  const ends = holds.filter(({ names }) => names.includes('first')).map(({ until }) => until);
  // Until its turn, a fallback holds the place too.
  if (eventAt > RUN && event !== 'replaced') ends.push(times.firstAt + eventAt);
  return { ...times, freeAt: Math.min(givenUpAt, Math.max(...ends)) };

  async function advanceUntil(isDone: () => boolean, most: number): Promise<void> {
    const end = clock.now() + most;
    while (!isDone() && clock.now() < end) await clock.advance(most / 20);
  }
}

function argsOf({ args }: { args: unknown }): unknown {
  return args;
}
