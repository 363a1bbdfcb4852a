import { Random } from '../random.ts';

/** MODEL_SEED repeats one run, and MODEL_RUNS asks for more of them. */
export function seeds(usualRuns: number): number[] {
  const { MODEL_SEED, MODEL_RUNS } = process.env;
  const runs = Number(MODEL_RUNS ?? (MODEL_SEED ? 1 : usualRuns));
  return Array.from({ length: runs }, (_, index) => Number(MODEL_SEED ?? 1) + index);
}

/** Runs each seed with nothing left to chance, and names the first that fails. */
export async function explore(
  list: readonly number[],
  run: (random: Random, seed: number) => Promise<void>,
): Promise<void> {
  const { random } = Math;
  const { eventLoopUtilization } = performance;
  // The autoscaler would otherwise go by the real load of the machine.
  performance.eventLoopUtilization = () => ({ idle: 1, active: 0, utilization: 0 });
  try {
    for (const seed of list) {
      // The core's jitter has a generator of its own, so that a seed's steps outlast changes to it.
      Math.random = new Random(-seed).next;
      await run(new Random(seed), seed).catch((error: unknown) => {
        throw new Error(`MODEL_SEED=${seed}: ${(error as Error).message}`, { cause: error });
      });
    }
  } finally {
    Math.random = random;
    performance.eventLoopUtilization = eventLoopUtilization;
  }
}
