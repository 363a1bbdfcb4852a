import { Factory } from '@taskq/core';
import { noop } from '@taskq/core/internal';
import { memoryBackend } from '@taskq/memqueue';
import type { Program } from './sameness-program.ts';
import { ProgramRun, type Outcome } from './sameness-run.ts';
import { SettledClock } from './settled-clock.ts';

/** Runs the program on the virtual clock. */
export function runOnMemory(program: Program, like?: 'sqs' | 'ironmq'): Promise<Outcome[]> {
  const clock = new SettledClock(0);
  const backend = memoryBackend({ like });
  const open = (): Factory => new Factory({ backend, clock, logger: { warn: noop, error: noop } });
  return clock.until(new ProgramRun(program, { clock, queueName: 'main', open }).run());
}
