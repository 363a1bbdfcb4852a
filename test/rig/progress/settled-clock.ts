import { nextTurn, VirtualClock } from '../../../packages/memqueue/src/testing/virtual-clock.ts';

/** Work that is under way shows some activity within this many turns of the event loop. */
const QUIET_TURNS = 2;

/**
 * A virtual clock that moves on only once all work has come to rest. The plain one waits for a
 * single turn of the event loop, so a consumer that yields more often would seem to lose time.
 */
export class SettledClock extends VirtualClock {
  /** Gives a number that changes as long as work goes on. */
  activity: () => number = () => 0;

  override advance(ms: number): Promise<void> {
    return super.advance(ms, async () => {
      for (let quiet = 0; quiet < QUIET_TURNS;) {
        const before = this.activity();
        await nextTurn();
        quiet = this.activity() === before ? quiet + 1 : 0;
      }
    });
  }

  /** Lets time pass until the promise settles. */
  async until<T>(promise: Promise<T>, most: number = 120_000): Promise<T> {
    const state = { settled: false };
    const settle = (): boolean => (state.settled = true);
    promise.then(settle, settle);
    const end = this.now() + most;
    await this.advance(0);
    while (!state.settled) {
      if (this.now() > end) throw new Error(`A call did not settle within ${most} ms`);
      await this.advance(100);
    }
    return promise;
  }
}
