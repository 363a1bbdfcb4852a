// Runs one measure on one contender, and prints its figures as JSON.
import { CONTENDERS } from './contenders/index.ts';
import { MEASURES } from './measures.ts';
import type { Figures } from './workloads.ts';

/** A fast run ends before V8 has compiled it, so every contender first works for this many ms. */
const WARM_UP = 1500;
const LONGEST_RUN = 120_000;

const [measureName = '', contenderName = '', url = '', start] = process.argv.slice(2);
const [measure, open] = [MEASURES[measureName], CONTENDERS[contenderName]];
if (!measure || !open) throw new Error('Usage: run.ts <measure> <contender> <url> [cold]');

setTimeout(() => {
  throw new Error(`${contenderName} has not finished "${measureName}" after ${LONGEST_RUN} ms`);
}, LONGEST_RUN);

// Workers never stop, so each pass with workers needs a queue of its own.
const shared = measure.needs.workers
  ? undefined
  : await open({ url, name: 'bench' }, measure.needs);
const run = async (name: string, jobs: number): Promise<Figures> =>
  measure.run({ queue: shared ?? (await open({ url, name }, measure.needs)), url, jobs });

if (start !== 'cold' && !measure.cold) {
  // Loading the library is not part of the time.
  await run('first', 100);
  for (let pass = 0, end = performance.now() + WARM_UP; performance.now() < end; pass++)
    await run(`warm-up-${pass}`, measure.jobs / 5);
}
const figures = await run('bench', measure.jobs);
process.stdout.write(`${JSON.stringify(figures)}\n`, () => process.exit());
