import { expect, it } from 'vitest';
import { runOnMemory } from '../rig/progress/sameness-memory.ts';
import { plannedAttempts, randomProgram } from '../rig/progress/sameness-program.ts';
import { explore, seeds } from '../rig/progress/seeds.ts';

const programs = seeds(100);

it(`${programs.length} random programs end the same on each backend`, { timeout: 3_600_000 }, () =>
  explore(programs, async (random) => {
    const program = randomProgram(random);
    const expected = await runOnMemory(program);
    const attempts = expected.map(({ runs }) => runs.map(({ attempt }) => attempt));
    expect(attempts, 'The attempts on memory').toEqual(program.jobs.map(plannedAttempts));
    for (const like of ['sqs', 'ironmq'] as const) {
      for (const [n, outcome] of (await runOnMemory(program, like)).entries())
        expect(outcome, `Job ${n} (${outcome.role}) on like=${like}`).toEqual(expected[n]);
    }
  }),
);
