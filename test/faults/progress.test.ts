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
} from '../rig/progress/group-history.ts';
import { History } from '../rig/progress/history.ts';
import { explore, seeds } from '../rig/progress/seeds.ts';
import {
  runFrozenHistory,
  runLateParkHistory,
  runRenewingHistory,
  runShortLeaseHistory,
  runSlowHistory,
} from '../rig/progress/slow-history.ts';

const histories = seeds(70);
const troubled = seeds(40);
const slow = seeds(24);
const frozen = seeds(16);
const renewing = seeds(6);
const shortLeases = seeds(4);
const expiring = seeds(12);
const lostTurns = seeds(2);
const pausedGroups = seeds(4);
const lateParks = seeds(8);
const unevenBatches = seeds(4);
const interruptedBatches = seeds(8);
const mixes = seeds(10);

it(`${histories.length} random histories keep the scheduler's rules`, { timeout: 3_600_000 }, () =>
  explore(histories, (random, seed) => new History(random, seed).run()),
);

it(
  `${troubled.length} histories with outages and slow links keep them too`,
  { timeout: 3_600_000 },
  () => explore(troubled, (random, seed) => new History(random, seed, true).run()),
);

it(
  `${slow.length} histories with asynchronous schemas and very slow links keep them too`,
  { timeout: 3_600_000 },
  () => explore(slow, runSlowHistory),
);

it(`${frozen.length} histories with a frozen process keep them too`, { timeout: 3_600_000 }, () =>
  explore(frozen, runFrozenHistory),
);

it(
  `${renewing.length} histories with parks during renewals keep them too`,
  { timeout: 3_600_000 },
  () => explore(renewing, runRenewingHistory),
);

it(
  `${expiring.length} histories with jobs that expire in ordered groups keep them too`,
  { timeout: 3_600_000 },
  () => explore(expiring, runExpiringHistory),
);

it(
  `${lostTurns.length} histories in which a group's parked jobs expire keep them too`,
  { timeout: 3_600_000 },
  () => explore(lostTurns, runLostTurnsHistory),
);

it(
  `${shortLeases.length} histories with very short leases keep them too`,
  { timeout: 3_600_000 },
  () => explore(shortLeases, runShortLeaseHistory),
);

it(
  `${pausedGroups.length} histories with paused groups keep them too`,
  { timeout: 3_600_000 },
  () => explore(pausedGroups, runPausedGroupsHistory),
);

it(
  `${lateParks.length} histories with parking calls that arrive after a pause or a stop keep them too`,
  { timeout: 3_600_000 },
  () => explore(lateParks, runLateParkHistory),
);

it(
  `${unevenBatches.length} histories with batches of uneven sizes keep them too`,
  { timeout: 3_600_000 },
  () => explore(unevenBatches, runUnevenBatchHistory),
);

it(
  `${interruptedBatches.length} histories with items that go back while they gather keep them too`,
  { timeout: 3_600_000 },
  () => explore(interruptedBatches, runInterruptedBatchHistory),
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
  explore([seed], (random) => new History(random, seed, true).run()),
);

it(`${mixes.length} random mixes have a cost that is linear`, { timeout: 3_600_000 }, () =>
  explore(mixes, compareCosts),
);
