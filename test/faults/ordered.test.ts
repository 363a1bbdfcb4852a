import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { connect, range, startPostgres, startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';
import { Random } from '../rig/random.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';
import { FifoQueue } from '../rig/sqs-fifo-queue.ts';

const SEED = Number(process.env.ORDERED_SEED ?? 1);
const GROUPS = 1000;
const JOBS_PER_GROUP = 5;
const JOBS = GROUPS * JOBS_PER_GROUP;
const LEASE = 2000;
const QUEUE = { name: 'main', groups: { ordered: true }, reservationTimeout: LEASE };
const PATIENTLY = { timeout: 90_000, interval: 50 };

/** Its handler ignores the abort signal, as the worst one would. */
async function worker({ openFactory, defineTask, data, sleep, load }) {
  const { openSync, writeSync } = await load('node:fs');
  const ledger = openSync(data.ledger, 'a');
  let runs = 0;
  const handler = async ({ group, place, ms, failsOnce }, { attempt }) => {
    const entry = { worker: data.name, run: `${data.name}.${runs++}`, group, place };
    const note = (type) => writeSync(ledger, `${JSON.stringify({ type, ...entry })}\n`);
    note('start');
    await sleep(ms);
    const fails = failsOnce && attempt === 1;
    note(fails ? 'failure' : 'success');
    if (fails) throw new Error('Planned');
  };
  const logger = { warn() {}, error() {} };
  (await openFactory(data.url, { redis: data.redis, logger })).registerQueue({
    ...data.queue,
    tasks: [defineTask({ name: 'work', handler, minBackoff: 50 })],
    minWorkers: 20,
    maxWorkers: 20,
    waitTimeout: '1s',
    crashLimit: 100,
    pauseErrorsThreshold: 0,
    autoStart: true,
  });
}

/**
 * A file that all processes append to, so that the order of its lines is the order of events.
 *
 * A job may start only after the one in front has succeeded. Nothing excuses a breach of that.
 *
 * Once a job has started, none in front of it may start or end. No queue can keep a frozen worker from
 * going on with what it had, so after each thaw that worker is excused for the runs that were open, and
 * for those that it starts before it ends any: it may have been frozen between the check of their leases
 * and the first line of their handlers.
 */
class Ledger {
  path = join(mkdtempSync(join(tmpdir(), 'taskq-ledger-')), 'ledger');
  breaches = [];
  succeeded = new Set();
  failed = new Set();
  /** The frozen workers with an open run whose group has gone on without them. */
  overtaken = new Set();
  #frozen = new Set();
  #justThawed = new Set();
  #open = new Map();
  #excused = new Set();
  #furthest = new Map();
  #offset = 0;

  constructor() {
    appendFileSync(this.path, '');
    onTestFinished(() => rmSync(join(this.path, '..'), { recursive: true }));
  }

  note(type, worker) {
    appendFileSync(this.path, `${JSON.stringify({ type, worker })}\n`);
    this.read();
  }

  read() {
    const text = readFileSync(this.path).toString('latin1', this.#offset);
    for (const line of text.split('\n').slice(0, -1)) {
      this.#offset += line.length + 1;
      this.#enter(JSON.parse(line));
    }
    return this;
  }

  openRunsOf(worker) {
    return [...this.#open.values()].filter((run) => run.worker === worker);
  }

  #enter(entry) {
    const { type, worker, run, group, place } = entry;
    if (type === 'freeze') return void this.#frozen.add(worker);
    if (type === 'thaw') {
      for (const open of this.openRunsOf(worker)) this.#excused.add(open.run);
      this.#frozen.delete(worker);
      this.overtaken.delete(worker);
      return void this.#justThawed.add(worker);
    }

    if (type !== 'start') this.#justThawed.delete(worker);
    if (this.#justThawed.has(worker)) this.#excused.add(run);
    const furthest = this.#furthest.get(group) ?? 0;
    if (place < furthest && !this.#excused.has(run))
      this.breaches.push({ ...entry, breach: `job ${furthest} had started` });
    if (type !== 'start') {
      this.#open.delete(run);
      return void (type === 'success' ? this.succeeded : this.failed).add(`${group}/${place}`);
    }

    if (place > 0 && !this.succeeded.has(`${group}/${place - 1}`))
      this.breaches.push({ ...entry, breach: 'the job in front had not succeeded' });
    for (const other of this.#frozen) {
      // The last job of a group has none behind it, so its repeat must do.
      const isPassed = (open) =>
        open.group === group && (open.place < place || place === JOBS_PER_GROUP - 1);
      if (other !== worker && this.openRunsOf(other).some(isPassed)) this.overtaken.add(other);
    }
    this.#furthest.set(group, Math.max(furthest, place));
    this.#open.set(run, entry);
  }
}

async function runWithFaults(url, redis) {
  const random = new Random(SEED);
  const ledger = new Ledger();
  const queue = (await connect(url, { redis })).registerQueue(QUEUE);
  const jobs = range(JOBS).map((n) => ({
    group: n % GROUPS,
    place: Math.floor(n / GROUPS),
    ms: random.between(20, 180),
    failsOnce: random.chance(0.1),
  }));
  await queue.addMany('work', jobs, ({ group }) => ({ group: `account-${group}` }));

  let started = 0;
  const start = () => {
    const name = started++;
    const data = { url, redis, name, queue: QUEUE, ledger: ledger.path };
    return { name, program: Program.run(worker, data) };
  };
  const fleet = range(3).map(start);
  const done = () => ledger.read().succeeded.size;
  const until = (condition) => vi.waitUntil(() => done() === JOBS || condition(), PATIENTLY);
  const isBusy = ({ name }) => ledger.openRunsOf(name).length > 0;
  const faults = { kills: 0, freezes: 0, overtaken: 0 };

  const kill = async (victim) => {
    expect(await victim.program.kill()).toBe('SIGKILL');
    fleet[fleet.indexOf(victim)] = start();
    faults.kills++;
  };
  // A freeze lasts until the others have overtaken the victim. On SQS they first work off the backlog,
  // so in the first half of the run it is enough that the leases have ended.
  const freeze = async (victim, random) => {
    const end = performance.now() + LEASE + random.between(500, 1500);
    const isOvertaken = () => ledger.overtaken.has(victim.name);
    ledger.note('freeze', victim.name);
    victim.program.child.kill('SIGSTOP');
    await until(
      () => isOvertaken() || !isBusy(victim) || (done() < JOBS / 2 && performance.now() > end),
    );
    faults.freezes++;
    if (isOvertaken()) faults.overtaken++;
    ledger.note('thaw', victim.name);
    victim.program.child.kill('SIGCONT');
  };
  const victims = new Set();
  const candidates = () => fleet.filter((member) => isBusy(member) && !victims.has(member));
  const repeat = async (fault, random, fewestJobs, mostJobs) => {
    for (;;) {
      const goal = done() + random.between(fewestJobs, mostJobs);
      await until(() => done() >= goal && candidates().length > 0);
      if (done() > JOBS * 0.9) return;
      const victim = random.pick(candidates());
      if (!victim) continue;
      victims.add(victim);
      await fault(victim, random);
      victims.delete(victim);
    }
  };
  await Promise.all([
    repeat(kill, new Random(SEED + 1), 300, 700),
    repeat(freeze, new Random(SEED + 2), 50, 300),
  ]);

  await expect
    .poll(() => queue.counts(), PATIENTLY)
    .toMatchObject({ ready: 0, delayed: 0, running: 0 });
  const ends = await Promise.all(fleet.map(({ program }) => program.kill()));
  expect(ledger.read().breaches).toEqual([]);
  const nameOf = ({ group, place }) => `${group}/${place}`;
  expect(jobs.filter((job) => !ledger.succeeded.has(nameOf(job)))).toEqual([]);
  expect(jobs.filter((job) => job.failsOnce !== ledger.failed.has(nameOf(job)))).toEqual([]);
  expect(await queue.counts()).toMatchObject({ dead: 0 });
  expect(ends).toEqual(['SIGKILL', 'SIGKILL', 'SIGKILL']);
  expect(faults.kills).toBeGreaterThan(0);
  expect(faults.overtaken).toBeGreaterThan(0);
}

it('1,000 ordered groups keep their order on Redis while workers are killed and frozen', async () => {
  await runWithFaults((await startRedis()).url);
}, 180_000);

it('1,000 ordered groups keep their order on Postgres while workers are killed and frozen', async () => {
  await runWithFaults((await startPostgres()).url);
}, 180_000);

it('1,000 ordered groups keep their order on SQS while workers are killed and frozen', async () => {
  const sqs = await SqsEmulator.start();
  onTestFinished(() => sqs.stop());
  const receive = vi.spyOn(FifoQueue.prototype, 'receive');
  onTestFinished(() => receive.mockRestore());

  await runWithFaults(sqs.url, (await startRedis()).url);

  const hasFollowers = ({ type, value }) =>
    type === 'fulfilled' && new Set(value.map(({ groupId }) => groupId)).size < value.length;
  expect(receive.mock.settledResults.some(hasFollowers)).toBe(true);
  expect(sqs.violations).toEqual([]);
}, 180_000);
