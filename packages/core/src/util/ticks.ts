import * as timers from 'node:timers';

// These order work and do not measure time, so a test runner's fake timers must not stop them. They are
// taken at load, and not from the globals, which Jest may have faked even before that.
const { setImmediate, setTimeout, clearTimeout } = timers;
const nextTick: (callback: () => void) => unknown = isFake(Reflect.get(process, 'nextTick'))
  ? setImmediate
  : process.nextTick.bind(process);
const resolved = Promise.resolve();

function isFake(timer: object): boolean {
  return 'clock' in timer || '_isMockFunction' in timer;
}

/** Calls back once the promises of this tick have run, and before any I/O or timer. */
export function afterTick(callback: () => void): void {
  void resolved.then(() => nextTick(callback));
}

/** Calls back once pending I/O has had its turn. */
export function afterIo(callback: () => void): void {
  setImmediate(callback);
}

/** A timer in real time, for a limit that must hold even while a test has frozen the clock. */
export function realTimer(delay: number, callback: () => void): { cancel(): void } {
  const handle = setTimeout(callback, Math.min(delay, 2 ** 31 - 1));
  return { cancel: () => clearTimeout(handle) };
}

/** Returns a trigger; however often it is pulled in one tick, `work` runs once after that tick. */
export function oncePerTick(work: () => void): () => void {
  let scheduled = false;
  const run = (): void => {
    scheduled = false;
    work();
  };
  return () => {
    if (scheduled) return;
    scheduled = true;
    afterTick(run);
  };
}
