import { MINUTE, SECOND } from '../model/options/duration.ts';
import type { Tallies, TallyAddition } from '../ports/history.ts';
import type { Caller } from '../store/caller.ts';
import { Alarm } from '../util/alarm.ts';
import { getOrCreate } from '../util/collections.ts';
import { cutToBytes } from '../util/text.ts';
import { addTo, nameOf, TaskCounts, type Sums } from './figures.ts';
import { ALL_QUEUES, floorTo, RESOLUTIONS, tallyKeyOf } from './metrics.ts';

/** A catch-all handler may meet any number of names. Beyond this many, they count as `OTHER_TASKS`. */
const MOST_TASKS = 100;
const OTHER_TASKS = '*';
const LONGEST_NAME = 256;
/** How many minutes of figures wait for a coordinator that is down. */
const MOST_UNSENT = 60;

/** The sums that one scope has yet to get, by the date of their minute. */
type Unsent = Map<number, Sums>;

/** Counts a queue's outcomes and times in this process, and adds them to the fleet's once a second. */
export class MetricsRecorder {
  readonly #tallies: Tallies;
  readonly #queue: string;
  readonly #caller: Caller;
  readonly #alarm: Alarm;
  readonly #knownTasks = new Set<string>();
  readonly #counts = new Map<string, TaskCounts>();
  readonly #unsent: Record<'own' | 'all', Unsent> = { own: new Map(), all: new Map() };
  #lastTask: string | undefined;
  #lastCounts = newCounts();
  /** The minute that the counts belong to, and the date less the monotonic time. */
  #minute = 0;
  #dateOffset = 0;
  #sending: Promise<unknown> = Promise.resolve();

  constructor(tallies: Tallies, queue: string, caller: Caller) {
    this.#tallies = tallies;
    this.#queue = queue;
    this.#caller = caller;
    this.#alarm = new Alarm(caller.clock, () => void this.flush());
  }

  /** `readyAt` is a date, and `startedAt` a monotonic time. */
  noteRun(task: string, readyAt: number, startedAt: number, duration: number): void {
    const { wait, run } = this.countsOf(task);
    wait.add(startedAt + this.#dateOffset - readyAt);
    run.add(duration);
  }

  /** Never rejects. A call that may have been applied is not repeated, so nothing counts twice. */
  flush(): Promise<unknown> {
    this.#alarm.cancel();
    this.#closeCounts();
    const { own, all } = this.#unsent;
    return (this.#sending = this.#sending.then(() =>
      Promise.all([this.#send(this.#queue, own), this.#send(ALL_QUEUES, all)]),
    ));
  }

  close(): void {
    this.#alarm.close();
  }

  /** Add to them at once, since the next flush takes them away. */
  countsOf(task: string): TaskCounts {
    // It is asked for twice per run, and mostly for the same task as before.
    return task === this.#lastTask ? this.#lastCounts : this.#findCounts(task);
  }

  #findCounts(task: string): TaskCounts {
    if (this.#counts.size === 0) this.#openCounts();
    if (this.#knownTasks.size < MOST_TASKS) this.#knownTasks.add(task);
    const name = this.#knownTasks.has(task) ? task : OTHER_TASKS;
    this.#lastTask = task;
    return (this.#lastCounts = getOrCreate(this.#counts, name, newCounts));
  }

  #openCounts(): void {
    const { clock } = this.#caller;
    const date = clock.now();
    this.#minute = floorTo(date, MINUTE);
    this.#dateOffset = date - clock.monotonic();
    this.#alarm.ringWithin(Math.min(SECOND, this.#minute + MINUTE - date));
  }

  #closeCounts(): void {
    for (const [task, counts] of this.#counts) {
      const name = cutToBytes(task, LONGEST_NAME);
      for (const [field, amount] of counts.fields()) {
        addTo(sumsOf(this.#unsent.own, this.#minute), nameOf(field, name), amount);
        addTo(sumsOf(this.#unsent.all, this.#minute), field, amount);
      }
    }
    this.#counts.clear();
    this.#lastTask = undefined;
  }

  async #send(scope: string, unsent: Unsent): Promise<void> {
    if (unsent.size === 0) return;
    const minutes = [...unsent].slice(-MOST_UNSENT);
    unsent.clear();
    const { mayRepeat } = await this.#caller.atMostOnce((call) =>
      this.#tallies.add(scope, additionsOf(minutes), call),
    );
    if (!mayRepeat) return;
    for (const [minute, sums] of minutes)
      for (const [name, amount] of sums) addTo(sumsOf(unsent, minute), name, amount);
    this.#alarm.ringWithin(SECOND);
  }
}

function newCounts(): TaskCounts {
  return new TaskCounts();
}

function sumsOf<Key>(all: Map<Key, Sums>, key: Key): Sums {
  return getOrCreate(all, key, (): Sums => new Map());
}

function additionsOf(minutes: [number, Sums][]): TallyAddition[] {
  return RESOLUTIONS.flatMap((resolution) => {
    const byKey = new Map<string, Sums>();
    for (const [date, sums] of minutes) {
      const tally = sumsOf(byKey, tallyKeyOf(resolution, date));
      for (const [name, amount] of sums) addTo(tally, name, amount);
    }
    const ttl = resolution.keptFor + resolution.length;
    return [...byKey].map(([key, sums]) => ({ key, amounts: Object.fromEntries(sums), ttl }));
  });
}
