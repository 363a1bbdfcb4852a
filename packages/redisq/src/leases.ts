import type { Call, LeaseOutcome, Release } from '@taskq/core';
import { toError } from '@taskq/core/internal';
import { BURY, DELETE, EXTEND, RELEASE } from './lua/leases.ts';
import {
  BURY_PLACED,
  DELETE_PLACED,
  EXTEND_CANCELLED,
  RELEASE_ALL,
  type ReleaseExtra,
} from './lua/v2/leases.ts';
import type { RedisDelivery, RedisQueue } from './redis-queue.ts';

type Outcomes = Promise<(LeaseOutcome | Error)[]>;
type Change = Pick<Release<RedisDelivery>, 'delivery'>;

const itself = (delivery: RedisDelivery): RedisDelivery => delivery;
const deliveryOf = ({ delivery }: Change): RedisDelivery => delivery;

export function extend(
  queue: RedisQueue,
  all: readonly RedisDelivery[],
  lease: number,
  call: Call,
): Outcomes {
  return byKind(all, itself, async (deliveries, isPlaced) => {
    const outcomes = await queue.fenced(
      EXTEND,
      isPlaced ? 'placed' : 'plain',
      deliveries,
      [lease],
      call,
    );
    if (!isPlaced || !outcomes.includes('lost')) return outcomes;
    const lost = deliveries
      .filter((_, i) => outcomes[i] === 'lost')
      .map(({ token, id }) => token + id);
    await queue.run(EXTEND_CANCELLED, 'all', [lease, ...lost], call);
    return outcomes;
  });
}

export function release(
  queue: RedisQueue,
  all: readonly Release<RedisDelivery>[],
  call: Call,
): Outcomes {
  return byKind(all, deliveryOf, (releases, isPlaced) => {
    const deliveries = releases.map(deliveryOf);
    const bodies = releases.map(({ body }) => body ?? '');
    if (!isPlaced && releases.every(({ line }) => line === undefined)) {
      const delays = releases.map(({ delay }) => delay);
      return queue.fenced(RELEASE, 'plain', deliveries, [...delays, ...bodies], call);
    }
    const extras = releases.map(({ delay, line, leavesLineIn, returnsTokenTo }): ReleaseExtra => ({
      delay,
      line,
      leavesLineIn,
      returnsTokenTo,
    }));
    const args = [isPlaced ? 'placed' : 'plain', JSON.stringify(extras), ...bodies];
    return queue.fenced(RELEASE_ALL, 'all', deliveries, args, call);
  });
}

export function remove(queue: RedisQueue, all: readonly RedisDelivery[], call: Call): Outcomes {
  return byKind(all, itself, (deliveries, isPlaced) =>
    isPlaced
      ? queue.fenced(DELETE_PLACED, 'all', deliveries, [], call)
      : queue.fenced(DELETE, 'plain', deliveries, [], call),
  );
}

export function bury(
  queue: RedisQueue,
  all: readonly (Change & { body: Buffer })[],
  call: Call,
): Outcomes {
  return byKind(all, deliveryOf, (burials, isPlaced) => {
    const [deliveries, bodies] = [burials.map(deliveryOf), burials.map(({ body }) => body)];
    return isPlaced
      ? queue.fenced(BURY_PLACED, 'all', deliveries, bodies, call)
      : queue.fenced(BURY, 'plain', deliveries, bodies, call);
  });
}

/** Makes one call for the plain messages among the items, and one for the placed ones. */
function byKind<Item>(
  items: readonly Item[],
  of: (item: Item) => RedisDelivery,
  send: (items: readonly Item[], isPlaced: boolean) => Outcomes,
): Outcomes {
  const placed = items.filter((item) => of(item).isPlaced);
  if (placed.length === 0 || placed.length === items.length) return send(items, placed.length > 0);
  const plain = items.filter((item) => !of(item).isPlaced);
  const sendPart = (part: Item[], isPlaced: boolean): Outcomes =>
    send(part, isPlaced).catch((error: unknown) => part.map(() => toError(error)));
  return Promise.all([sendPart(plain, false), sendPart(placed, true)]).then(([ofPlain, ofPlaced]) =>
    items.map((item) => (of(item).isPlaced ? ofPlaced : ofPlain).shift() as LeaseOutcome | Error),
  );
}
