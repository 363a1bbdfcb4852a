// Runs one measure on one contender, and prints its figures as JSON.
import { CONTENDERS } from './contenders/index.ts';
import { MEASURES } from './measures.ts';

const [measureName = '', contenderName = '', url = ''] = process.argv.slice(2);
const [measure, open] = [MEASURES[measureName], CONTENDERS[contenderName]];
if (!measure || !open) throw new Error('Usage: run.ts <measure> <contender> <url>');

const figures = await measure.run({
  queue: await open(url, measure.needs),
  url,
  jobs: measure.jobs,
});
process.stdout.write(`${JSON.stringify(figures)}\n`, () => process.exit());
