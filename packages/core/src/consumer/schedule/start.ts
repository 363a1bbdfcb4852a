import type { Assignment, RunResult, Work } from '../job.ts';
import type { Prefetch } from './prefetch.ts';
import type { QueueLines } from './queue-lines.ts';
import type { KeyState, TrackedCondition, WaitingLine } from './waiting-line.ts';

/** The first work of a line, from taking its permits until its worker is free again. */
export class Start implements Assignment {
  readonly work: Work;
  readonly exempt = false;
  readonly #key: KeyState;
  readonly #lines: QueueLines;
  readonly #prefetch: Prefetch;
  #releases: (() => void)[] | undefined;

  constructor(line: WaitingLine, lines: QueueLines, prefetch: Prefetch, now: number) {
    this.#key = line.key;
    this.#lines = lines;
    this.#prefetch = prefetch;
    this.#take(line.conditions, now);
    lines.noteStart(now);
    line.key.running++;
    line.key.overflow.noteStart(now);
    this.work = lines.shift(line, now);
  }

  ran(duration: number, result: RunResult, now: number): void {
    const { task, overflow } = this.#key;
    task.runTime += (duration - task.runTime) / (task.runTime > 0 ? 4 : 1);
    if (result === 'succeeded') overflow.noteSuccess(duration, now);
    this.#prefetch.noteUsed(duration, now);
  }

  ended(now: number): void {
    this.#key.running--;
    this.#lines.noteEnd();
    if (this.#releases) for (const release of this.#releases) release();
    this.#lines.unblock(this.#key, now);
  }

  #take(conditions: readonly TrackedCondition[], now: number): void {
    for (const { condition } of conditions) {
      const release = condition.take(now);
      if (release) (this.#releases ??= []).push(release);
    }
  }
}
