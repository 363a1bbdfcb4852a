import type { Entry } from './ledger.ts';
import { ATTEMPTS, LEASE, LIMITS, type Job } from './mix.ts';

export interface Audit {
  accepted: number;
  done: number;
  dead: number;
  /** Runs that succeeded beyond the first of their job. */
  repeated: number;
  lost: number;
  /** Second adds under a call-once key that were found to be duplicates. */
  duplicates: number;
  /** The most that was seen under each limit, which shows whether it held anything back. */
  peaks: Record<keyof typeof LIMITS, number>;
  /** Every other promise that was broken. */
  breaches: string[];
}

/** A process that is frozen for longer may have lost its leases and slots, which taskq does not hide. */
const LONGEST_STALL = LEASE / 2;

const ACCEPTED = 1;
const SUCCEEDED = 2;
const OVERTAKEN = 4;

/** An ordered group's accepted jobs, and the place of the first that has not ended. */
interface Group {
  readonly jobs: number[];
  head: number;
}

export interface Evidence {
  readonly entries: () => Iterable<Entry>;
  /** The jobs that are dead letters at the end. */
  readonly dead: ReadonlySet<number>;
  /** All jobs are below this number. */
  readonly count: number;
  readonly jobAt: (n: number) => Job;
}

/** Holds a finished run to the promises about loss, order, limits and call-once keys. */
export function audit(evidence: Evidence): Audit {
  return new Auditor(evidence).run();
}

class Auditor {
  readonly #evidence: Evidence;
  readonly #flags: Uint8Array;
  readonly #failures = new Map<number, number>();
  readonly #groups = new Map<number | undefined, Group>();
  /** By the name of a limit, its open runs, each with the time at which its process was last alive. */
  readonly #open = new Map<string, Map<number, number>>();
  readonly #meteredStarts: number[] = [];
  #now = 0;
  readonly #audit: Audit = {
    ...{ accepted: 0, done: 0, dead: 0, repeated: 0, lost: 0, duplicates: 0 },
    peaks: { workersPerQueue: 0, workersPerKey: 0, startsPerSecond: 0 },
    breaches: [],
  };

  constructor(evidence: Evidence) {
    this.#evidence = evidence;
    this.#flags = new Uint8Array(evidence.count);
  }

  run(): Audit {
    const { entries, jobAt } = this.#evidence;
    // A job can start before its producer has heard that it was stored, so those entries are read first.
    for (const { kind, n } of entries()) if (kind === 'accepted') this.#accept(n, jobAt(n));
    for (const entry of entries()) this.#enter(entry);
    for (const n of this.#flags.keys()) if (this.#has(n, ACCEPTED)) this.#close(n);
    return this.#audit;
  }

  #accept(n: number, { group }: Job): void {
    this.#set(n, ACCEPTED);
    if (group === undefined) return;
    if (!this.#groups.has(group)) this.#groups.set(group, { jobs: [], head: 0 });
    this.#groups.get(group)?.jobs.push(n);
  }

  #enter(entry: Entry): void {
    const { kind, n, time } = entry;
    this.#now = Math.max(this.#now, time);
    if (kind === 'twin refused') this.#audit.duplicates++;
    else if (kind === 'twin stored') this.#breach(`Job ${n} was added twice under its key`);
    else if (kind === 'started' || kind === 'joined') this.#start(entry);
    else if (kind !== 'accepted') this.#end(entry);
  }

  #start(entry: Entry): void {
    const { kind, n, time, aliveAt } = entry;
    const job = this.#evidence.jobAt(n);
    // It may have been frozen between the check of its lease and the first line of its handler.
    const wasFrozen = this.#now - aliveAt > LONGEST_STALL;
    this.#checkOrder(n, job, wasFrozen);
    if (wasFrozen || kind === 'joined') return;
    for (const [limit, runs] of this.#runsBeside(job)) {
      runs.set(runOf(entry), aliveAt);
      for (const [run, since] of runs) if (this.#now - since > LONGEST_STALL) runs.delete(run);
      this.#observe(n, limit, runs.size, LIMITS[limit]);
    }
    if (job.task !== 'metered') return;
    this.#meteredStarts.push(time);
    const recent = this.#meteredStarts.filter((start) => start > time - 1000).length;
    // A second can hold the end of one fixed window and the start of the next.
    this.#observe(n, 'startsPerSecond', recent, 2 * LIMITS.startsPerSecond);
  }

  #end(entry: Entry): void {
    const { kind, n } = entry;
    const job = this.#evidence.jobAt(n);
    for (const [, runs] of this.#runsBeside(job)) runs.delete(runOf(entry));
    if (kind === 'failed' && job.fails === 'always')
      this.#failures.set(n, (this.#failures.get(n) ?? 0) + 1);
    if (kind !== 'succeeded') return;
    if (this.#has(n, SUCCEEDED)) this.#audit.repeated++;
    this.#set(n, SUCCEEDED);
  }

  #checkOrder(n: number, job: Job, wasFrozen: boolean): void {
    const group = this.#groups.get(job.group);
    if (!group || !this.#has(n, ACCEPTED)) return;
    if (this.#has(n, OVERTAKEN) && !wasFrozen)
      this.#breach(`Job ${n} started after a later one of its group`);
    for (let front; (front = group.jobs[group.head] ?? n) < n; group.head++) {
      const hasEnded = this.#has(front, SUCCEEDED) || (this.#failures.get(front) ?? 0) >= ATTEMPTS;
      if (!hasEnded) this.#breach(`Job ${n} started before job ${front} had ended`);
      this.#set(front, OVERTAKEN);
    }
  }

  #close(n: number): void {
    const { dead, jobAt } = this.#evidence;
    const end = this.#has(n, SUCCEEDED) ? 'done' : dead.has(n) ? 'dead' : 'lost';
    this.#audit.accepted++;
    this.#audit[end]++;
    if (end === 'dead' && jobAt(n).fails !== 'always') this.#breach(`Job ${n} died unplanned`);
  }

  #runsBeside({ queue, task, key }: Job): [keyof typeof LIMITS, Map<number, number>][] {
    const runsUnder = (name: string): Map<number, number> => {
      if (!this.#open.has(name)) this.#open.set(name, new Map());
      return this.#open.get(name) as Map<number, number>;
    };
    return task === 'keyed'
      ? [
          ['workersPerQueue', runsUnder(queue)],
          ['workersPerKey', runsUnder(`key ${key}`)],
        ]
      : [['workersPerQueue', runsUnder(queue)]];
  }

  #observe(n: number, limit: keyof typeof LIMITS, seen: number, most: number): void {
    this.#audit.peaks[limit] = Math.max(this.#audit.peaks[limit], seen);
    if (seen > most) this.#breach(`Job ${n} made it ${seen} ${limit}`);
  }

  #breach(what: string): void {
    this.#audit.breaches.push(what);
  }

  #has(n: number, flag: number): boolean {
    return ((this.#flags[n] ?? 0) & flag) > 0;
  }

  #set(n: number, flag: number): void {
    this.#flags[n] = (this.#flags[n] ?? 0) | flag;
  }
}

function runOf({ process, n }: Entry): number {
  return process * 2 ** 32 + n;
}
