import { expect, it } from 'vitest';
import { Program } from '../rig/program.ts';

// FUZZ_RUNS asks for more inputs. The limit on time is there to end a parser that hangs.
const runs = Number(process.env.FUZZ_RUNS ?? 10_000);
const timeout = 30_000 + 5 * runs;

it(
  'each parser refuses damaged input with its own error, in a heap of 128 MB',
  { timeout: timeout + 5000 },
  async () => {
    const fuzzer = new Program(
      ['--max-old-space-size=128', '--import', 'tsx', 'test/rig/fuzz/main.ts', String(runs)],
      { timeout, killSignal: 'SIGKILL' },
    );
    expect(await fuzzer.exited, fuzzer.stdout + fuzzer.stderr).toBe(0);
    expect(fuzzer.events).toHaveLength(11);
    for (const { name, accepted, refused, faults, peakMiB } of fuzzer.events) {
      expect(faults, name).toEqual([]);
      // The decoders of zstd allocate outside the heap.
      expect(peakMiB, name).toBeLessThan(512);
      expect(Math.min(accepted, refused), `${name}: inputs of both kinds`).toBeGreaterThan(
        runs / 200,
      );
    }
  },
);
