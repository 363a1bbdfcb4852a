import { afterEach, expect, it, vi } from 'vitest';
import { Followers } from '../../packages/core/src/consumer/fetch/followers.ts';
import { QueueFeed } from '../../packages/core/src/consumer/queue-feed.ts';
import { LeaseKeeper } from '../../packages/core/src/store/leases.ts';
import { Revoker } from '../../packages/core/src/consumer/run/revoker.ts';
import { Settler } from '../../packages/core/src/consumer/settle/settler.ts';
import { EventPublisher } from '../../packages/core/src/history/event-publisher.ts';
import { Trails } from '../../packages/core/src/history/trails.ts';
import { QueueLimits } from '../../packages/core/src/limits/queue-limits.ts';
import { SlotCondition } from '../../packages/core/src/limits/slots.ts';
import { QueueClient } from '../../packages/core/src/store/queue-client.ts';
import { Children } from '../../packages/core/src/workflows/children.ts';
import { Endings } from '../../packages/core/src/workflows/endings.ts';
import { History } from '../../packages/core/src/workflows/history.ts';
import { JournalClient } from '../../packages/core/src/workflows/journal-client.ts';
import { Purges } from '../../packages/core/src/workflows/purges.ts';
import { ReplacedJournals } from '../../packages/core/src/workflows/replaced-journals.ts';
import { Starts } from '../../packages/core/src/workflows/starts.ts';
import { Wakeups } from '../../packages/core/src/workflows/wakeups.ts';
import { Rounds } from '../../packages/memqueue/src/rounds.ts';
import { Model } from '../rig/model.ts';
import { Random } from '../rig/random.ts';

// MODEL_SEED repeats one run, and MODEL_RUNS asks for more of them.
const first = Number(process.env.MODEL_SEED ?? 1);
const runs = Number(process.env.MODEL_RUNS ?? (process.env.MODEL_SEED ? 1 : 2000));
const { random: realRandom } = Math;

afterEach(() => {
  Math.random = realRandom;
  vi.restoreAllMocks();
});

/** In the histories whose seed is a multiple of this, workflows on SQS share an id. */
const SHARED_ID = 5;
/** The same for calls that arrive late, for those that break, and for those that are answered late. */
const LATE_CALLS = 7;
const BROKEN_CALLS = 11;
const LATE_ANSWERS = 17;
/** The same for purges. */
const PURGES = 19;

async function explore(from, count, step = 1) {
  for (let seed = from; seed < from + count * step; seed += step) {
    const random = new Random(seed);
    // The core's jitter belongs to the run too.
    Math.random = random.next;
    const theme = {
      sharesId: seed % SHARED_ID === 0,
      hasLateCalls: seed % LATE_CALLS === 0,
      hasBrokenCalls: seed % BROKEN_CALLS === 0,
      hasLateAnswers: seed % LATE_ANSWERS === 0,
      hasPurges: seed % PURGES === 0,
    };
    await new Model(random, theme).run().catch((error) => {
      throw new Error(`MODEL_SEED=${seed}: ${error.message}`, { cause: error });
    });
  }
}

it(
  `${runs} random histories keep the promises and the limits`,
  { timeout: 300 * Math.max(runs, 2000) },
  () => explore(first, runs),
);

it('a late wake-up of a workflow leaves its successor under the same id alone', () =>
  explore(217_346, 1));

it('an outcome that is confirmed just after a close starts no timer', () => explore(116_753, 1));

it('a debounced add that has stalled spares its workflow once that is retried', () =>
  explore(407_974, 1));

it('the list leaves out a workflow whose id a debounced add has taken', () => explore(505_407, 1));

it('a step whose result meets a stop in the same instant may run again', () => explore(702_277, 1));

it('a slow cancel of a dead workflow spares its retry', () => explore(917_056, 1));

it('a journal that is made after its message was dropped is soon repaired', () =>
  explore(926_940, 1));

it('a journal that is made after a purge, and then left, is soon repaired', () =>
  explore(1_122_539, 1));

const { addInto } = QueueClient.prototype;
const { add } = History.prototype;
const { cancelId } = Endings.prototype;
const { change } = JournalClient.prototype;
const { receive } = QueueFeed.prototype;
const { add: start } = Starts.prototype;
const { append } = Wakeups.prototype;
it.each([
  [
    'a write that fails is taken for done',
    'was lost',
    QueueClient,
    'addInto',
    function (sink, message, deadline) {
      const careless = {
        resolve: (outcome) => sink.resolve(outcome),
        reject: () => sink.resolve('stored'),
      };
      addInto.call(this, careless, message, deadline);
    },
  ],
  [
    'a delay is cut short',
    'ran early',
    QueueClient,
    'addInto',
    function (sink, message, deadline) {
      addInto.call(this, sink, { ...message, delay: message.delay * 0.9 }, deadline);
    },
  ],
  [
    'a hand-back uses an attempt',
    'lost an attempt',
    Settler,
    'handBack',
    function (job) {
      return this.retry(job, new Error('Stopped'), { delay: 0, countAttempt: true });
    },
  ],
  [
    'leases are not renewed',
    'ran twice|died with attempts',
    LeaseKeeper,
    'renew',
    async () => undefined,
  ],
  [
    'a lease is taken for longer than it is',
    'after its lease had ended',
    QueueFeed,
    'receive',
    function (fetched, level) {
      receive.call(this, { ...fetched, leaseEndsAt: fetched.leaseEndsAt + this.lease / 2 }, level);
    },
    LATE_ANSWERS,
  ],
  ['slots are not waited for', 'limit was exceeded', SlotCondition, 'available', () => Infinity],
  [
    'a fetch from a FIFO queue starts all at once',
    'group limit|had ended',
    Followers,
    'keep',
    (all) => all,
  ],
  [
    'the pause of a group spares what is buffered',
    'paused group',
    Revoker,
    'groupChanged',
    () => undefined,
  ],
  [
    "a group's window outlasts its rate",
    'stranded',
    Rounds,
    'setLimits',
    function (name, limits) {
      this.change(name, (group) => (group.ownLimits = limits));
    },
  ],
  [
    'what comes from outside wakes no workflow',
    'stranded|missed its wake-up',
    Wakeups,
    'append',
    function (id, when, entries, lookFor) {
      const quiet = entries.map((entry) => ({ ...entry, wakes: false }));
      return append.call(this, id, when, quiet, lookFor);
    },
  ],
  [
    'a worker that opens a journal late, and dies, leaves it to the last repair',
    'missed its wake-up',
    JournalClient,
    'change',
    function ({ set, ...rest }, deadline) {
      const isOpening = set?.state === 'active' && rest.readFrom !== undefined;
      return change.call(
        this,
        { ...rest, set: isOpening ? { ...set, dueIn: 600_000 } : set },
        deadline,
      );
    },
    LATE_CALLS,
  ],
  [
    'a replay takes outcomes out of their order',
    'A replay got another outcome',
    History,
    'add',
    function (value) {
      add.call(this, value);
      const last = this.operations.get(this.entries.at(-1).op)?.lastResult;
      if (last?.entry.op.startsWith('call')) last.index = 0;
    },
  ],
  [
    'a purge leaves workflows alone',
    'waits after its cancel|stranded',
    Purges,
    'purged',
    async () => undefined,
    PURGES,
  ],
  ['children outlive their parent', 'stranded', Children, 'cancel', async () => undefined],
  [
    'a debounced add leaves a suspended workflow alone',
    'although it was replaced|stranded',
    Endings,
    'cancelId',
    async function (id, addId) {
      return addId === undefined && cancelId.call(this, id);
    },
  ],
  [
    'a debounced add ends a workflow before it is stored itself',
    'was lost',
    Starts,
    'add',
    function (envelope, deadline, send) {
      // Without its number, it makes its journal first, like any other add.
      const meta = { ...envelope.meta, serial: undefined };
      return start.call(this, { ...envelope, meta }, deadline, () => send(envelope));
    },
    SHARED_ID,
  ],
  [
    'a journal that is replaced is forgotten',
    'A replay got another outcome',
    ReplacedJournals,
    'remember',
    async () => undefined,
    SHARED_ID * LATE_CALLS,
  ],
  [
    'a retry forgets the detached children that are under way',
    'added twice',
    History,
    'add',
    function (value) {
      add.call(this, value);
      delete this.entries.at(-1).call?.earlier;
    },
  ],
  ['an override is ignored', 'limit was exceeded', QueueLimits, 'apply', () => false],
  ['earlier failures are not saved', 'history|get finds only', Trails, 'needsRecord', () => false],
  ['a listener is not noticed', 'heard', EventPublisher, 'wants', () => false],
  ['a cancel spares what is buffered', 'after its cancel', Revoker, 'cancelled', () => undefined],
])(
  'catches a planted bug: %s',
  { timeout: 600_000 },
  async (_, symptom, Part, method, bug, step = 1) => {
    vi.spyOn(Part.prototype, method).mockImplementation(bug);
    await expect(explore(step, 2000, step)).rejects.toThrow(
      new RegExp(`^MODEL_SEED=\\d+: .*(${symptom})`),
    );
  },
);

it('catches a planted bug: a FIFO group goes on after a delete that may have failed', async () => {
  const { moveUp } = Followers.prototype;
  vi.spyOn(QueueClient.prototype, 'wasInDoubt').mockReturnValue(false);
  vi.spyOn(Followers.prototype, 'moveUp').mockImplementation(function ({ delivery }, onTurn) {
    return moveUp.call(this, { delivery, isLeased: () => true }, onTurn);
  });
  await expect(explore(BROKEN_CALLS, 2000, BROKEN_CALLS)).rejects.toThrow('started again after');
});
