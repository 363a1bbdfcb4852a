import assert from 'node:assert/strict';
import type {
  Adapter,
  Backend,
  BackendGroupLimits,
  Call,
  Claim,
  Clock,
  Delivery,
  GroupRules,
  NewMessage,
  Placement,
  Priority,
  StoredMessage,
} from '@taskq/core';
import { isPlain, levelOf, noop, PRIORITIES } from '@taskq/core/internal';
import { Random } from './random.ts';

const QUEUE = 'q';
const CALL: Call = { signal: new AbortController().signal };
const GROUPS = ['a', 'ab', 'ü \0\n"2'];
const LINES = ['x', 'x-y'];
const STATES = ['ready', 'delayed', 'running', 'dead'] as const;

/** Each step takes a millisecond, and a leap this long. What is timed ends in the middle of a leap. */
const LEAP = 100_000;
const SPANS = [0.5 * LEAP, 1.5 * LEAP, 3.5 * LEAP];

/** The backend that is compared with the reference. Its time is the test's to set. */
export interface Twin {
  readonly adapter: Adapter<Backend>;
  setTime(time: number): Promise<unknown>;
  /** Whether it has sent its consumers a wake-up since this was last asked. */
  hasWoken(): Promise<boolean>;
}

type Pair<T> = [T, T];

/** Makes the same random calls on two backends, and throws at the first difference. */
export class BackendTwins {
  readonly #random: Random;
  readonly #twin: Twin;
  readonly #backends: Pair<Required<Backend>>;
  readonly #log: string[] = [];
  /** By body, which is new with each add, release and requeue. */
  readonly #placements = new Map<string, Placement>();
  readonly #ids = Array.from({ length: 24 }, (_, i) => `m${i}`);
  #held: Pair<Delivery>[] = [];
  readonly #stale: Pair<Delivery>[] = [];
  #rules: GroupRules | undefined;
  #now = 1_800_000_000_000;
  #count = 0;
  /** Whether a consumer that has made the last reserve would now be waiting for a wake-up. */
  #isAsleep = false;

  constructor(seed: number, reference: Adapter<Backend>, twin: Twin) {
    this.#random = new Random(seed);
    this.#twin = twin;
    const clock: Clock = { now: () => this.#now, setTimer: () => ({ cancel: noop }) };
    const context = { clock, logger: { warn: noop, error: noop }, prefix: undefined };
    const open = (adapter: Adapter<Backend>): Backend => adapter.open(context);
    this.#backends = [open(reference), open(twin.adapter)] as Pair<Required<Backend>>;
  }

  /** At the end the queue is drained, and no group has settings. */
  async run(steps: number): Promise<void> {
    const random = this.#random;
    try {
      await this.#twin.setTime(this.#now);
      const ordered = random.chance(0.5);
      // Messages may have been added before any process has declared the queue.
      const declareAt = random.pick([0, 0, 20]);
      if (random.chance(0.7)) this.#rules = { ...this.#limits(), blockOnDead: random.chance(0.6) };
      for (let step = 0; step < steps; step++) {
        await this.#twin.setTime(++this.#now);
        if (step === declareAt)
          await this.#same({ ordered }, (it) =>
            it.groups.declare(QUEUE, { ordered, priorities: undefined }, CALL),
          );
        await this.#step();
        await this.#compare(random.chance(0.15));
      }
      await this.#drain();
    } catch (error) {
      throw new Error(`After these calls:\n${this.#log.join('\n')}`, { cause: error });
    } finally {
      await Promise.all(this.#backends.map((backend) => backend.close()));
    }
  }

  #step(): Promise<unknown> {
    const weighted: [number, () => Promise<unknown>][] = [
      [10, () => this.#add()],
      [
        7,
        () => this.#reserve(this.#random.chance(0.2) ? this.#random.pick(PRIORITIES) : undefined),
      ],
      [8, () => this.#release()],
      [3, () => this.#delete(this.#letGo())],
      [3, () => this.#bury()],
      [1, () => this.#extend()],
      [3, () => this.#remove(this.#random.pick(['live', 'live', 'dead']), this.#some(this.#ids))],
      [4, () => this.#requeue()],
      [3, () => this.#unpark()],
      [2, () => this.#leap()],
      [3, () => this.#manage()],
    ];
    return this.#random.pick(weighted.flatMap(([n, step]) => Array<typeof step>(n).fill(step)))();
  }

  async #add(): Promise<void> {
    const random = this.#random;
    const messages = this.#some(this.#ids, 5).map((id): NewMessage => {
      const group = random.chance(0.7) ? random.pick(GROUPS) : undefined;
      const priority = random.pick(['high', 'low', 'highest', ...Array<undefined>(5)] as const);
      const delay = random.chance(0.15) ? random.pick(SPANS) : 0;
      const body = this.#bodyFor({ group, priority });
      return { id, body, delay, group, priority, claim: this.#claim() };
    });
    // The core sends an add again if it has not seen the answer.
    for (let sends = random.chance(0.1) ? 2 : 1; sends > 0; sends--) {
      await this.#same({ add: messages }, async (it) => {
        const replaced: string[] = [];
        const onReplaced = (old: StoredMessage): void => void replaced.push(textOf(old));
        const reporting = messages.map(({ claim, ...message }) => ({
          ...message,
          claim: claim && {
            ...claim,
            replacement: claim.replacement && { ...claim.replacement, onReplaced },
          },
        }));
        return [await it.add(QUEUE, reporting, CALL), replaced];
      });
    }
  }

  #claim(): Claim | undefined {
    if (this.#random.chance(0.75)) return undefined;
    const key = this.#random.pick(['k', 'l']);
    if (this.#random.chance(0.3)) return { key, ttl: Infinity, replace: false };
    const replacement = { token: `t${this.#count++}`, ttl: LEAP, onReplaced: noop };
    return { key: `debounce-${key}`, ttl: Infinity, replace: true, replacement };
  }

  /**
   * The contract leaves open where in a round a newcomer starts. So this takes all that there is, in
   * two calls, and compares the order only by level and within each group.
   */
  async #reserve(above?: Priority): Promise<number> {
    const [first, lease] = [this.#random.between(1, 6), this.#random.pick(SPANS)];
    const hasWoken = await this.#twin.hasWoken();
    const request = { lease, above, wait: 0, interrupt: CALL.signal, rules: this.#rules };
    const taken: Delivery[][] = [];
    await this.#same({ reserve: first, lease, above, rules: this.#rules }, async (it, side) => {
      const some = await it.reserve(QUEUE, { ...request, max: first }, CALL);
      const rest = await it.reserve(QUEUE, { ...request, max: 100 }, CALL);
      const all = [...some, ...rest];
      const levels = all.map((each) => levelOf(this.#placementOf(each).priority));
      const groupOf = (each: Delivery): string => this.#placementOf(each).group ?? '';
      for (const level of new Set(levels)) {
        assertTurns(
          all
            .filter((_, i) => levels[i] === level)
            .map(groupOf)
            .filter(Boolean),
        );
      }
      taken[side] = all.sort((a, b) => groupOf(a).localeCompare(groupOf(b)));
      const deliveries = all.map(({ id, body, lapses, wasParked, holdsGroupSlot, windowLeft }) =>
        [id, body, lapses, wasParked, holdsGroupSlot, windowLeft].join(' '),
      );
      return { some: some.length, levels, deliveries };
    });
    const [ours = [], theirs = []] = taken;
    assert.ok(!this.#isAsleep || hasWoken || ours.length === 0, 'A wake-up was missed');
    await this.#twin.hasWoken();
    this.#isAsleep = !above;
    this.#held.push(...ours.map((each, i) => [each, theirs[i]] as Pair<Delivery>));
    return ours.length;
  }

  #release(): Promise<unknown> {
    const random = this.#random;
    const releases = this.#letGo(6).map((pair) => ({
      pair,
      delay: random.chance(0.5) ? 0 : random.pick(SPANS),
      body: random.chance(0.3) ? this.#bodyFor(this.#placementOf(pair[0])) : undefined,
      // Two lines that wake at once do so in any order, which would show among the plain messages.
      line: random.chance(0.5) ? random.pick(LINES.slice(0, 1 + this.#kindOf(pair))) : undefined,
      returnsToken: random.chance(0.5),
    }));
    for (const [index, release] of releases.entries()) {
      const mayLeave = release.line && this.#placementOf(release.pair[0]).group !== undefined;
      // Two that became due at the same time would become ready in any order.
      const leavesLineIn = random.pick(SPANS) + 1000 * (index + 1);
      if (mayLeave && random.chance(0.4)) Object.assign(release, { leavesLineIn });
    }
    // Within one call, Redis takes the plain ones first, and parks before it hands back.
    releases.sort((a, b) => this.#kindOf(a.pair) - this.#kindOf(b.pair) || b.delay - a.delay);
    return this.#settle('release', releases, (it, items) => {
      const own = items.map((item) => ({
        ...item,
        returnsTokenTo: item.returnsToken ? item.delivery.window : undefined,
      }));
      return it.release(QUEUE, own, CALL);
    });
  }

  #delete(pairs: Pair<Delivery>[]): Promise<unknown> {
    const items = pairs.map((pair) => ({ pair }));
    return this.#settle('delete', items, (it, own) => it.delete(QUEUE, own.map(deliveryOf), CALL));
  }

  async #bury(): Promise<void> {
    const all = this.#letGo().map((pair) => ({ pair, body: pair[0].body }));
    // Redis has no order between a plain and a placed one that die in the same moment.
    for (const kind of [0, 1]) {
      await this.#twin.setTime(++this.#now);
      const burials = all.filter(({ pair }) => this.#kindOf(pair) === kind);
      await this.#settle('bury', burials, (it, items) => it.byId.bury(QUEUE, items, CALL));
    }
  }

  /** Some of the tokens are of a window that has ended. */
  #returnTokens(): Promise<unknown> {
    const pairs = this.#some([...this.#held, ...this.#stale]);
    const items = pairs.map((pair) => ({ pair, group: this.#placementOf(pair[0]).group }));
    return this.#settle('returnTokens', items, (it, own) => {
      const tokens = own.flatMap(({ group, delivery: { window } }) =>
        group === undefined || window === undefined ? [] : { group, window },
      );
      return it.groups.returnTokens(QUEUE, tokens, CALL);
    });
  }

  #extend(): Promise<unknown> {
    const items = [...new Set(this.#some(this.#held))].map((pair) => ({ pair }));
    return this.#settle('extend', items, (it, own) =>
      it.extend(QUEUE, own.map(deliveryOf), 3.5 * LEAP, CALL),
    );
  }

  #remove(from: 'live' | 'dead', ids: string[]): Promise<unknown> {
    return this.#same({ remove: ids, from }, (it) => it.byId.remove(QUEUE, from, ids, CALL));
  }

  async #requeue(): Promise<void> {
    const from = this.#random.pick(['delayed', 'dead'] as const);
    const { items } = await this.#backends[0].byId.list(QUEUE, from, { limit: 100 }, CALL);
    const messages = this.#some(items).map((old) => ({
      id: old.id,
      body: this.#bodyFor(this.#placementOf(old)),
    }));
    await this.#same({ requeue: messages, from }, (it) =>
      it.byId.requeue(QUEUE, from, messages, CALL),
    );
  }

  #unpark(): Promise<unknown> {
    const random = this.#random;
    const unpark = [
      { line: random.pick(LINES), count: random.between(0, 3), wakeIn: random.pick(SPANS) },
    ];
    return this.#same({ unpark }, (it) => it.parking.unpark(QUEUE, unpark, CALL));
  }

  /** Redis acts on the time only when a consumer looks, so a reserve follows at once. */
  async #leap(): Promise<number> {
    this.#log.push('leap');
    this.#isAsleep = false;
    await this.#twin.setTime((this.#now += LEAP));
    return this.#reserve();
  }

  async #manage(): Promise<unknown> {
    const random = this.#random;
    const [group, paused, maxCount] = [
      random.pick(GROUPS),
      random.chance(0.4),
      random.between(0, 3),
    ];
    const limits = random.chance(0.5) ? this.#limits() : null;
    const pause = (): Promise<unknown> => this.#setPaused(group, paused);
    const limit = (): Promise<unknown> => this.#setLimits(group, limits);
    const trim = (): Promise<unknown> =>
      this.#same({ maxCount }, (it) =>
        it.byId.trimDead(QUEUE, { maxCount, maxAge: 2.5 * LEAP }, CALL),
      );
    const purge = (): Promise<unknown> =>
      random.chance(0.3)
        ? this.#same('purge', (it) => it.purge(QUEUE, CALL))
        : this.#same({ purge: group }, (it) => it.groups.purge(QUEUE, group, CALL));
    const deploy = (): Promise<unknown> => this.#deploy();
    const refund = (): Promise<unknown> => this.#returnTokens();
    return random.pick([pause, pause, limit, limit, trim, purge, deploy, refund, refund])();
  }

  /** The groups that wait get the new rules a second after a reserve has brought them. */
  async #deploy(): Promise<void> {
    this.#rules = { ...this.#limits(), blockOnDead: this.#random.chance(0.6) };
    this.#isAsleep = false;
    await this.#reserve();
    await this.#leap();
  }

  #setPaused(group: string, paused: boolean): Promise<unknown> {
    return this.#same({ group, paused }, (it) => it.groups.setPaused(QUEUE, group, paused, CALL));
  }

  #setLimits(group: string, limits: BackendGroupLimits | null): Promise<unknown> {
    return this.#same({ group, limits }, (it) => it.groups.setLimits(QUEUE, group, limits, CALL));
  }

  /** Every message that is left must be delivered, without any help but the passing of time. */
  async #drain(): Promise<void> {
    for (const group of GROUPS) {
      await this.#setPaused(group, false);
      await this.#setLimits(group, null);
    }
    await this.#remove('dead', this.#ids);
    // The longest span is over after four leaps.
    for (let idle = 0; idle < 5;) {
      await this.#delete(this.#held.splice(0));
      if ((await this.#reserve()) > 0 || (await this.#leap()) > 0) idle = 0;
      else idle++;
    }
    await this.#compare(true);
    const counts = await this.#backends[1].counts(QUEUE, CALL);
    assert.deepEqual(counts, { ready: 0, delayed: 0, running: 0, dead: 0 });
  }

  async #compare(inFull: boolean): Promise<void> {
    const [ours, theirs] = await Promise.all(
      this.#backends.map(async (it) => {
        // On Redis, a message that has been parked for long counts as ready until something looks.
        const body = await it.groups.peek(QUEUE, CALL);
        const [counts, groups, found, lists] = await Promise.all([
          it.counts(QUEUE, CALL),
          it.groups.list(QUEUE, { limit: 10 }, CALL),
          it.byId.find(QUEUE, this.#ids, CALL),
          Promise.all(inFull ? STATES.map((state) => listAll(it, state)) : []),
        ]);
        const nextLevel = body && levelOf(this.#placementOf({ body }).priority);
        return { nextLevel, counts, groups, found: found.map((one) => one && textOf(one)), lists };
      }),
    );
    assert.deepEqual(theirs, ours);
  }

  async #same(
    what: unknown,
    call: (backend: Required<Backend>, side: 0 | 1) => Promise<unknown>,
  ): Promise<void> {
    this.#log.push(JSON.stringify(what, (key, value: unknown) => (key === 'body' ? '…' : value)));
    const expected = await call(this.#backends[0], 0);
    this.#log.push(`  → ${JSON.stringify(expected)}`);
    assert.deepEqual(await call(this.#backends[1], 1), expected);
  }

  /** Gives each backend its own delivery of each pair. */
  async #settle<Item extends { pair: Pair<Delivery> }>(
    name: string,
    items: Item[],
    call: (backend: Required<Backend>, own: (Item & { delivery: Delivery })[]) => Promise<unknown>,
  ): Promise<void> {
    if (items.length === 0) return;
    const described = items.map(({ pair, ...rest }) => ({ id: pair[0].id, ...rest }));
    await this.#same({ [name]: described }, (it, side) =>
      call(
        it,
        items.map((item) => ({ ...item, delivery: item.pair[side] })),
      ),
    );
  }

  /** Some deliveries to settle, and now and then one that has been settled before. */
  #letGo(most?: number): Pair<Delivery>[] {
    const chosen = new Set(this.#some(this.#held, most));
    const stale = this.#random.chance(0.2) ? this.#some(this.#stale, 1) : [];
    this.#held = this.#held.filter((pair) => !chosen.has(pair));
    this.#stale.push(...chosen);
    return [...chosen, ...stale];
  }

  #some<T>(all: readonly T[], most = 3): T[] {
    const length = all.length && this.#random.between(1, most);
    return Array.from({ length }, () => this.#random.pick(all));
  }

  #limits(): BackendGroupLimits {
    const random = this.#random;
    const rate = { limit: random.between(1, 4), per: random.pick(SPANS) };
    return {
      concurrency: random.chance(0.5) ? random.between(1, 3) : undefined,
      rate: random.chance(0.4) ? rate : undefined,
    };
  }

  #bodyFor(placement: Placement): Buffer {
    const body = `b${this.#count++}`;
    this.#placements.set(body, placement);
    return Buffer.from(body);
  }

  /** 0 for a plain message, and 1 for one with a group or a priority. */
  #kindOf([delivery]: Pair<Delivery>): number {
    return Number(!isPlain(this.#placementOf(delivery)));
  }

  #placementOf({ body }: { body: Buffer }): Placement {
    return this.#placements.get(body.toString()) ?? assert.fail(`Unknown body ${String(body)}`);
  }
}

/** No group gets its next turn before all that are still waiting have had as many. */
function assertTurns(groups: string[]): void {
  const rounds = groups.map((group, i) => groups.slice(0, i).filter((it) => it === group).length);
  assert.deepEqual(
    rounds,
    rounds.toSorted((a, b) => a - b),
    `Not in turns: ${groups.join()}`,
  );
}

function deliveryOf({ delivery }: { delivery: Delivery }): Delivery {
  return delivery;
}

function textOf({ id, state, body }: StoredMessage): string {
  return [id, state, body].join(' ');
}

async function listAll(
  { byId }: Required<Backend>,
  state: StoredMessage['state'],
): Promise<string[]> {
  const all: string[] = [];
  for (let cursor: string | null | undefined; cursor !== null;) {
    const page = await byId.list(QUEUE, state, { limit: 4, cursor }, CALL);
    all.push(...page.items.map(textOf));
    cursor = page.cursor;
  }
  // Redis may list a plain message on two pages, if its id was removed and added again.
  return [...new Set(all)].sort();
}
