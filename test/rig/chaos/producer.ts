// The producer process of a chaos run. It prints how far it has come, for the one that follows it.
import { writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { openFactory, type AddOptions, type AddResult } from 'taskq';
import { LedgerWriter } from './ledger.ts';
import { jobAt, registerQueues, SILENT, type Setting } from './mix.ts';

export interface ProducerSetting extends Setting {
  readonly from: number;
  /** How many jobs it adds in a tenth of a second, at most. */
  readonly step: number;
}

export interface Progress {
  /** No job from this one on has been sent. */
  readonly next: number;
  /** How many more adds have resolved. */
  readonly accepted: number;
}

const setting = JSON.parse(process.argv[2] ?? '') as ProducerSetting;
const { url, coordinator, backend, from, step } = setting;
const ledger = new LedgerWriter(setting.ledger, setting.process);
const queues = registerQueues(await openFactory(url, { coordinator, logger: SILENT }), backend);
const print = (progress: Progress): unknown => writeSync(1, `${JSON.stringify(progress)}\n`);

/** Says whether the add has resolved. */
function add(n: number): Promise<boolean> {
  const { task, queue, group, priority, delay, hasTwin } = jobAt(n, setting);
  const options: AddOptions = {
    group: group === undefined ? undefined : `account-${group}`,
    priority,
    delay,
    once: hasTwin ? { key: String(n), for: '2m' } : undefined,
  };
  return queues[queue].add(task, n, options).then(
    () => !hasTwin || addTwin(n, () => queues[queue].add(task, n, options)),
    () => false,
  );
}

async function addTwin(n: number, addAgain: () => Promise<AddResult>): Promise<true> {
  const result = await addAgain().catch(() => undefined);
  if (result) ledger.write(result.duplicate ? 'twin refused' : 'twin stored', [n]);
  return true;
}

/** It keeps the backlog within bounds, since a server that is killed has to load all of it again. */
async function isFull(): Promise<boolean> {
  const counts = await Promise.all([queues.main.counts(), queues.ordered.counts()]);
  return counts.some(({ ready, delayed }) => (ready ?? 0) + (delayed ?? 0) > 10 * step + 2000);
}

for (let next = from; ; next += step) {
  while (await isFull().catch(() => true)) await sleep(100);
  print({ next: next + step, accepted: 0 });
  const jobs = Array.from({ length: step }, (_, index) => next + index);
  const [outcomes] = await Promise.all([Promise.all(jobs.map(add)), sleep(100)]);
  const accepted = jobs.filter((_, index) => outcomes[index]);
  ledger.write('accepted', accepted);
  print({ next: next + step, accepted: accepted.length });
}
