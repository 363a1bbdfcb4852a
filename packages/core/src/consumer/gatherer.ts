import type { Batching } from '../batch-task.ts';
import { Alarm, type Clock } from '../clock.ts';
import { getOrCreate } from '../util/collections.ts';
import { Batch, type Job } from './job.ts';

/** Beyond this many gathering jobs, or bytes of them, the oldest batch runs early. */
const MOST = { jobs: 20_000, bytes: 128 * 1024 * 1024 };

interface Gathering {
  readonly batch: Batch;
  readonly rules: Batching;
  readonly limitKey: string;
  readonly startedAt: number;
  dueAt: number;
}

/** Collects the jobs of batch tasks until each batch is full or has waited long enough. */
export class Gatherer {
  /** Jobs that are gathering. */
  count = 0;
  readonly #clock: Clock;
  readonly #onRipe: (batch: Batch, limitKey: string) => void;
  readonly #open = new Map<string, Gathering>();
  readonly #alarm: Alarm;
  #bytes = 0;

  constructor(clock: Clock, onRipe: (batch: Batch, limitKey: string) => void) {
    this.#clock = clock;
    this.#onRipe = onRipe;
    this.#alarm = new Alarm(clock, () => this.#ripenDue());
  }

  /** How many more jobs would fill the oldest batch. */
  get missing(): number {
    if (this.count === 0) return 0;
    const [oldest] = this.#open.values();
    return oldest ? oldest.rules.size - oldest.batch.jobs.length : 0;
  }

  add(job: Job, rules: Batching, group: string | undefined, limitKey: string): void {
    const now = this.#clock.now();
    const name = JSON.stringify([job.task.name, group, limitKey]);
    const gathering = getOrCreate(this.#open, name, () => ({
      batch: new Batch(job.task, group),
      rules,
      limitKey,
      startedAt: now,
      dueAt: now,
    }));
    gathering.dueAt = Math.min(gathering.startedAt + rules.wait, now + rules.grace);
    this.count++;
    this.#bytes += job.delivery.body.length;
    if (gathering.batch.jobs.push(job) >= rules.size) this.#ripen(name, gathering);
    else this.#alarm.ringBy(gathering.dueAt);

    if (this.count <= MOST.jobs && this.#bytes <= MOST.bytes) return;
    const [oldest] = this.#open;
    if (oldest) this.#ripen(...oldest);
  }

  /** Lets every batch run as it is. */
  flush(): void {
    for (const [name, gathering] of this.#open) this.#ripen(name, gathering);
  }

  clear(): Batch[] {
    const batches = [...this.#open.values()].map(({ batch }) => batch);
    this.#open.clear();
    this.#alarm.cancel();
    this.count = this.#bytes = 0;
    return batches;
  }

  #ripenDue(): void {
    const now = this.#clock.now();
    for (const [name, gathering] of this.#open) {
      if (gathering.dueAt <= now) this.#ripen(name, gathering);
      else this.#alarm.ringBy(gathering.dueAt);
    }
  }

  #ripen(name: string, { batch, limitKey }: Gathering): void {
    this.#open.delete(name);
    this.count -= batch.jobs.length;
    for (const job of batch.jobs) this.#bytes -= job.delivery.body.length;
    this.#onRipe(batch, limitKey);
  }
}
