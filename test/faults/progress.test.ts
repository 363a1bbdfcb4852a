import { it } from 'vitest';
import {
  runInterruptedBatchHistory,
  runUnevenBatchHistory,
} from '../rig/progress/batch-history.ts';
import { compareCosts } from '../rig/progress/cost.ts';
import {
  runExpiringHistory,
  runLostTurnsHistory,
  runPausedGroupsHistory,
  runRatedLineHistory,
} from '../rig/progress/group-history.ts';
import { History } from '../rig/progress/history.ts';
import {
  runCleanUpHistory,
  runCrossedLimitsHistory,
  runGroupBreakerHistory,
  runOverloadedGroupHistory,
  runRatedBatchHistory,
} from '../rig/progress/limit-history.ts';
import { explore, seeds } from '../rig/progress/seeds.ts';
import {
  runFrozenHistory,
  runLateParkHistory,
  runRenewingHistory,
  runShortLeaseHistory,
  runSlowHistory,
} from '../rig/progress/slow-history.ts';

const TROUBLE = { hasTrouble: true };
const RATES = { hasGroupRates: true };

const histories = seeds(70);
const mixes = seeds(10);

it(`${histories.length} random histories keep the scheduler's rules`, { timeout: 3_600_000 }, () =>
  explore(histories, (random, seed) => new History(random, seed).run()),
);

it.each([
  ['outages and slow links', 40, (random, seed) => new History(random, seed, TROUBLE).run()],
  ['rates and pauses of groups', 40, (random, seed) => new History(random, seed, RATES).run()],
  [
    'those and outages',
    20,
    (random, seed) => new History(random, seed, { ...RATES, ...TROUBLE }).run(),
  ],
  ['asynchronous schemas and very slow links', 24, runSlowHistory],
  ['a frozen process', 16, runFrozenHistory],
  ['parks during renewals', 6, runRenewingHistory],
  ['very short leases', 4, runShortLeaseHistory],
  ['parking calls that arrive after a pause or a stop', 8, runLateParkHistory],
  ['jobs that expire in ordered groups', 12, runExpiringHistory],
  ['a group whose parked jobs expire', 2, runLostTurnsHistory],
  ['paused groups', 4, runPausedGroupsHistory],
  ['rates of groups in a parked line', 2, runRatedLineHistory],
  ['a group that gets more than its rate', 6, runOverloadedGroupHistory],
  ["batches under a group's rate", 4, runRatedBatchHistory],
  ['limits for both keys and groups on SQS', 2, runCrossedLimitsHistory],
  ['an open breaker in a limited group', 4, runGroupBreakerHistory],
  ['a stop while a handler cleans up', 4, runCleanUpHistory],
  ['batches of uneven sizes', 4, runUnevenBatchHistory],
  ['items that go back while they gather', 8, runInterruptedBatchHistory],
])('histories with %s keep them too', { timeout: 3_600_000 }, (_, runs, run) =>
  explore(seeds(runs), run),
);

it(
  "a busy consumer lets no new job of a group overtake the group's parked ones",
  { timeout: 60_000 },
  () => explore([2033], (random, seed) => new History(random, seed).run()),
);

it('a short pause lets no new job of a key overtake its parked ones', { timeout: 60_000 }, () =>
  explore([41], runInterruptedBatchHistory),
);

it.each([
  ['asks for parked jobs again after an outage', 123],
  ['makes no calls without end while a park hangs', 112],
  ['unparks jobs for the free probes of an open breaker', 229],
])('a consumer %s', { timeout: 60_000 }, (_, seed) =>
  explore([seed], (random) => new History(random, seed, TROUBLE).run()),
);

it(`${mixes.length} random mixes have a cost that is linear`, { timeout: 3_600_000 }, () =>
  explore(mixes, compareCosts),
);
