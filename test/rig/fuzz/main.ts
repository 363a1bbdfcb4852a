// Feeds each parser as many damaged inputs as the argument says, and prints a report for each as JSON.
import { inspect } from 'node:util';
import { Random } from '../random.ts';
import { TARGETS } from './targets.ts';

const runs = Number(process.argv[2]);

for (const [name, target] of Object.entries(TARGETS)) {
  const report = { name, accepted: 0, refused: 0, faults: [] as string[] };
  for (let seed = 1; seed <= runs && report.faults.length < 5; seed++) {
    const input = target.input(new Random(seed));
    try {
      await target.check(input);
      report.accepted++;
    } catch (error) {
      if ((error as { code?: unknown }).code === target.refusal) report.refused++;
      else report.faults.push(`Seed ${seed}: ${inspect(error).slice(0, 500)}`);
    }
  }
  console.log(JSON.stringify({ ...report, peakMiB: process.resourceUsage().maxRSS / 1024 }));
}
