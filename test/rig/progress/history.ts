import { Random } from '../random.ts';
import { Fleet } from './fleet.ts';
import { withGroupRates } from './group-mix.ts';
import {
  namesOf,
  randomMix,
  randomOverrides,
  throughput,
  type Mix,
  type QueueMix,
  type TaskMix,
} from './mix.ts';
import { hotTaskOf, randomOutage, troubledMix } from './outages.ts';
import type { Plan } from './records.ts';

export interface HistoryKind {
  /** It has outages, floods of jobs that expire, and often a slow link. */
  readonly hasTrouble?: boolean;
  /** Its groups have rates, and are paused now and then. */
  readonly hasGroupRates?: boolean;
}

/** One random history of a random mix of features. It throws if a rule is broken. */
export class History {
  readonly #random: Random;
  readonly #mix: Mix;
  readonly #fleet: Fleet;
  /** The most messages in one burst. A few histories are large, to pass the bounds of buffers. */
  readonly #most: number;
  /** Decides on `setLimits`, in histories that have it. A seed's other steps are the same without it. */
  readonly #steering: Random | undefined;
  readonly #hasTrouble: boolean;
  readonly #pausesGroups: boolean;
  /** One is the most, since a service lists no more than 1,000 dead letters. */
  #hadFlood = false;

  constructor(
    random: Random,
    seed: number,
    { hasTrouble = false, hasGroupRates = false }: HistoryKind = {},
  ) {
    this.#hasTrouble = hasTrouble;
    const steering = new Random(seed + 2 ** 30);
    this.#steering = steering.chance(0.35) ? steering : undefined;
    this.#random = random;
    const mix = hasTrouble ? troubledMix(random) : randomMix(random);
    this.#mix = hasGroupRates ? withGroupRates(mix, random) : mix;
    this.#pausesGroups = hasGroupRates && !mix.like;
    this.#fleet = new Fleet(this.#mix);
    this.#most = hasTrouble ? 80 : random.chance(0.04) ? 15_000 : 200;
  }

  async run(): Promise<void> {
    const [random, fleet] = [this.#random, this.#fleet];
    await fleet.start();
    await (this.#hasTrouble ? this.#trouble() : this.#add());
    for (let steps = random.between(4, this.#hasTrouble ? 6 : 12); steps > 0; steps--) {
      await fleet.wait(random.pick([0, 0, 300, 1500, 6000]));
      await this.#steer();
      await this.#step();
    }
    await this.#endOverrides();
    await this.#thinOutBrokenTasks();
    await fleet.finish();
  }

  #step(): Promise<void> {
    const random = this.#random;
    const index = random.between(0, this.#mix.pools.length - 1);
    const steps = [
      ...Array.from({ length: 5 }, () => () => this.#add()),
      () => this.#cancel(),
      () => this.#pause(),
      // Over a slow link, a short stop cannot hand everything back, and is much like a crash.
      () => this.#fleet.restart(index, this.#mix.roundTrip ? 30_000 : random.pick([1000, 30_000])),
    ];
    if (this.#mix.crashes) steps.push(...Array.from({ length: 2 }, () => () => this.#crash(index)));
    if (this.#hasTrouble) steps.push(...Array.from({ length: 5 }, () => () => this.#trouble()));
    if (this.#pausesGroups)
      steps.push(...Array.from({ length: 2 }, () => () => this.#pauseGroups()));
    if (this.#mix.dateSteps && random.chance(0.5))
      this.#fleet.setDate(index, random.pick([-3_600_000, -60_000, 0, 60_000, 3_600_000]));
    return random.pick(steps)();
  }

  /** Adds a burst of one task, or one of two tasks in a random order. */
  #add(): Promise<void> {
    const random = this.#random;
    const plans = this.#burst(random.pick(this.#mix.tasks));
    if (random.chance(0.3)) {
      for (const plan of this.#burst(random.pick(this.#mix.tasks)))
        plans.splice(random.between(0, plans.length), 0, plan);
    }
    return this.#fleet.add(plans);
  }

  #burst(task: TaskMix): Plan[] {
    const random = this.#random;
    // A deadline and the end of a request's wait are dates, so a wrong date does change them.
    const byDate = this.#mix.dateSteps ? [] : (['deadline', 'request'] as const);
    const { groups, priorities } = task.queue;
    const delayed = this.#mix.like && groups?.ordered ? [] : (['delay', 'debounce'] as const);
    const kind = random.chance(0.65)
      ? 'plain'
      : random.pick(['plain', ...delayed, ...byDate] as const);
    const time = random.pick([500, 2000, 8000]);
    const hotKey = random.chance(0.5) ? random.between(0, task.keys - 1) : undefined;
    // Sized by the time that it takes to work off, so that slow limits do not make a history long.
    const keys = hotKey === undefined && task.queue.rate === undefined ? task.keys : 1;
    const perSecond = Math.min(
      throughput(this.#mix, task) * keys,
      throughput(this.#mix, { ...task, concurrency: undefined, rate: undefined }),
    );
    const isLarge = kind === 'plain' && task.health === 'healthy';
    const most = isLarge ? Math.min(this.#most, task.batch ? Infinity : 3200) : 80;
    const wanted = kind === 'debounce' ? 3 : perSecond * random.pick([0, 3, 20, 40, 90]);
    const isNarrow = groups?.ordered === true || groups?.concurrency !== undefined;
    const count = Math.min(
      most,
      isNarrow ? 120 : Infinity,
      groups?.rate ? 400 : Infinity,
      Math.ceil(wanted) + random.between(1, 4),
    );
    const isByKey = random.chance(0.5);
    const hasSlowStart = random.chance(0.15);
    const groupOf = this.#spread([undefined, ...namesOf(groups)]);
    const priorityOf = this.#spread([undefined, ...(priorities ?? [])]);
    const isFlaky = task.health === 'flaky';
    return Array.from({ length: count }, (_, index) => ({
      task,
      kind,
      time,
      group: groupOf(),
      priority: priorityOf(),
      key: hotKey ?? (isByKey ? Math.floor((index * task.keys) / count) : index % task.keys),
      duration:
        hasSlowStart && index === 0 ? 20_000 : Math.ceil(task.duration * (0.5 + random.next())),
      failures: isFlaky ? random.pick([0, 0, 0, 0, 0, 0, 0, 1, Infinity]) : 0,
      permanent: task.health !== 'healthy' && random.chance(0.1),
    }));
  }

  /** Gives one of the choices to a whole burst, or one to each of its messages. */
  #spread<T>(choices: readonly T[]): () => T {
    const random = this.#random;
    const forAll = random.pick(choices);
    return random.chance(0.5) ? () => forAll : () => random.pick(choices);
  }

  #trouble(): Promise<void> {
    if (this.#random.chance(0.6)) return this.#outage();
    return this.#random.chance(0.5) ? this.#flood() : this.#trickle();
  }

  /** Every queue has a backlog during it. */
  async #outage(): Promise<void> {
    const [random, mix, fleet] = [this.#random, this.#mix, this.#fleet];
    const outage = randomOutage(random, mix);
    const { queue } = outage;
    const addBacklog = (): Promise<void> =>
      fleet.add(mix.queues.flatMap((each) => this.#hotJobs(each, 70)));
    const isEarly = random.chance(0.6);
    await (isEarly ? addBacklog() : this.#add());
    await fleet.wait(random.pick([0, 300]));
    await fleet.outage(outage, async () => {
      // A pause makes the workers hand back what they hold, and then fetch anew.
      if (queue && random.chance(0.6)) {
        await fleet.pause(queue);
        await fleet.wait(200);
        await fleet.resume(queue);
      }
      if (!isEarly) await addBacklog();
    });
  }

  /** Far more jobs of one key than can start before their deadline, and some without one behind them. */
  async #flood(): Promise<void> {
    if (this.#hadFlood || this.#mix.dateSteps) return;
    this.#hadFlood = true;
    const plans = this.#hotJobs(this.#random.pick(this.#mix.queues), 400);
    await this.#fleet.add(
      plans.map((plan, index) => (index < 398 ? { ...plan, kind: 'deadline', time: 2000 } : plan)),
    );
    await this.#fleet.wait(10_000);
  }

  #hotJobs(queue: QueueMix, count: number): Plan[] {
    const task = hotTaskOf(this.#mix, queue);
    const [plan] = this.#burst(task) as [Plan];
    return Array.from({ length: count }, () => ({
      ...plan,
      kind: 'plain',
      duration: task.duration,
    }));
  }

  /** Jobs of two tasks come one by one, so that those in a consumer's hands differ in age. */
  async #trickle(): Promise<void> {
    const random = this.#random;
    const kinds = [0, 1].map(() => this.#burst(random.pick(this.#mix.tasks)).at(-1) as Plan);
    for (let count = 0; count < 16; count++) {
      await this.#fleet.add([random.pick(kinds)]);
      await this.#fleet.wait(random.pick([0, 100, 600]));
    }
  }

  #cancel(): Promise<void> {
    const { messages } = this.#fleet.ledger;
    const from = this.#random.between(0, messages.length - 1);
    return this.#fleet.cancel(messages.slice(from, from + this.#random.pick([1, 5, 60])));
  }

  async #pause(): Promise<void> {
    const queue = this.#random.pick(this.#mix.queues);
    await this.#fleet.pause(queue);
    if (this.#random.chance(0.5)) await this.#add();
    await this.#fleet.wait(this.#random.pick([100, 5000, 10_000]));
    await this.#steer();
    await this.#fleet.resume(queue);
  }

  async #pauseGroups(): Promise<void> {
    const [random, fleet] = [this.#random, this.#fleet];
    const share = random.pick([0.3, 0.9]);
    const chosen = [...fleet.ledger.groups.values()].flatMap(({ rules, messages: [first] }) =>
      rules && first && random.chance(share) ? [first] : [],
    );
    for (const message of chosen) await fleet.setGroupPaused(message, true);
    if (random.chance(0.5)) await this.#add();
    await fleet.wait(random.pick([100, 5000, 15_000]));
    for (const message of chosen) await fleet.setGroupPaused(message, false);
  }

  async #steer(): Promise<void> {
    const random = this.#steering;
    if (!random?.chance(0.5)) return;
    const queue = random.pick(this.#mix.queues);
    // A rate that all but stops the queue must not outlast its override.
    const stops = !queue.ownLimiter && random.chance(0.2);
    if (stops) {
      const rateLimit = { limit: 1, per: 3_600_000, even: random.chance(0.5) };
      await this.#fleet.setLimits(queue, { rateLimit });
      await this.#fleet.wait(random.pick([0, 300, 8000]));
    }
    const overrides = randomOverrides(random, queue);
    await this.#fleet.setLimits(queue, stops ? { rateLimit: null, ...overrides } : overrides);
    await this.#fleet.wait(random.pick([0, 0, 2000, 12_000]));
  }

  /** The bursts are sized by the limits in the code, and would take long under lower ones. */
  async #endOverrides(): Promise<void> {
    if (!this.#steering) return;
    await this.#fleet.wait(15_000);
    for (const queue of this.#mix.queues)
      await this.#fleet.setLimits(queue, { workerLimit: null, rateLimit: null });
  }

  /** A further crash comes once the lease has ended, so that it can meet the same messages. */
  async #crash(index: number): Promise<void> {
    await this.#fleet.crash(index);
    for (let more = this.#random.pick([0, 1, 1, 1, 2, 5]); more > 0; more--) {
      await this.#fleet.wait(this.#mix.lease + this.#random.pick([100, 1500]));
      await this.#fleet.crash(index);
    }
  }

  /** Behind an open breaker each attempt takes up to a minute, so only a few are seen to their end. */
  async #thinOutBrokenTasks(): Promise<void> {
    const { ledger } = this.#fleet;
    const broken = this.#mix.tasks.filter(({ health }) => health === 'broken');
    if (broken.length > 0) await this.#fleet.wait(45_000);
    for (const task of broken) {
      const left = ledger.messages.filter(
        (message) => message.task === task && message.line.messages.has(message),
      );
      await this.#fleet.cancel(left.slice(2));
    }
  }
}
