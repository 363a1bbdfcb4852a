// The figures of a task as named sums, which any number of processes can add to. A name is a field, a
// colon and the task. `docs/format.md` lists the fields.
import type { Figures, Timing } from '../model/metrics.ts';
import { getOrCreate, sum } from '../util/collections.ts';

export type Sums = Map<string, number>;

/** In ms, about 25 days. A longer time counts as this one. */
const LONGEST = 2 ** 31 - 1;
const BUCKETS = 62;

/** There are two buckets for each power of two. They begin at 0, 1, 2, 3, 4, 6, 8, 12, 16… ms. */
function bucketOf(ms: number): number {
  if (ms < 2) return ms;
  const power = 31 - Math.clz32(ms);
  return 2 * power + ((ms >> (power - 1)) & 1);
}

function startOf(bucket: number): number {
  return bucket < 2 ? bucket : 2 ** ((bucket >> 1) - 1) * (2 + (bucket & 1));
}

/** Counts times without allocating, since it does so twice for each message. */
class Histogram {
  /** The last place has the sum of all times. */
  readonly #counts = new Float64Array(BUCKETS + 1);

  add(time: number): void {
    const counts = this.#counts;
    const ms = time > 0 ? (time < LONGEST ? time : LONGEST) : 0;
    (counts[bucketOf(ms | 0)] as number)++;
    (counts[BUCKETS] as number) += ms;
  }

  fields(letter: string): [string, number][] {
    const fields: [string, number][] = [[letter, Number(this.#counts[BUCKETS]?.toFixed(3))]];
    for (let bucket = 0; bucket < BUCKETS; bucket++) {
      const count = this.#counts[bucket];
      if (count) fields.push([letter + String(bucket), count]);
    }
    return fields;
  }
}

/** What this process has seen of one task since it last reported. */
export class TaskCounts {
  done = 0;
  retried = 0;
  failed = 0;
  readonly wait: Histogram = new Histogram();
  readonly run: Histogram = new Histogram();

  /** Those that are not 0. */
  fields(): [string, number][] {
    const outcomes = Object.entries({ d: this.done, t: this.retried, f: this.failed });
    return [...outcomes, ...this.wait.fields('w'), ...this.run.fields('r')].filter(
      ([, amount]) => amount > 0,
    );
  }
}

export function addTo(sums: Sums, name: string, amount: number): void {
  sums.set(name, (sums.get(name) ?? 0) + amount);
}

export function nameOf(field: string, task: string): string {
  return `${field}:${task}`;
}

/** The figures of all tasks together, and of each. A name without a task counts only for all. */
export function figuresOf(sums: Sums): Figures & { tasks: Record<string, Figures> } {
  const all: Sums = new Map();
  const byTask = new Map<string, Sums>();
  for (const [name, amount] of sums) {
    const colon = name.indexOf(':');
    const field = colon < 0 ? name : name.slice(0, colon);
    addTo(all, field, amount);
    if (colon >= 0)
      getOrCreate(byTask, name.slice(colon + 1), (): Sums => new Map()).set(field, amount);
  }
  const tasks = [...byTask].map(([task, fields]) => [task, fromFields(fields)] as const);
  return { ...fromFields(all), tasks: Object.fromEntries(tasks) };
}

function fromFields(fields: Sums): Figures {
  return {
    done: fields.get('d') ?? 0,
    retried: fields.get('t') ?? 0,
    failed: fields.get('f') ?? 0,
    wait: timingOf(fields, 'w'),
    run: timingOf(fields, 'r'),
  };
}

function timingOf(fields: Sums, letter: string): Timing | null {
  if (fields.size === 0) return null;
  const counts = Array.from({ length: BUCKETS }, (_, i) => fields.get(letter + String(i)) ?? 0);
  const count = sum(counts);
  if (count === 0) return null;
  const avg = (fields.get(letter) ?? 0) / count;
  const percentile = (share: number): number => {
    let passed = 0;
    const bucket = counts.findIndex((inBucket) => (passed += inBucket) >= share * count);
    // If all times are in one bucket, their average says more than its middle does.
    return counts[bucket] === count ? avg : (startOf(bucket) + startOf(bucket + 1)) / 2;
  };
  return { count, avg, p50: percentile(0.5), p95: percentile(0.95), p99: percentile(0.99) };
}
