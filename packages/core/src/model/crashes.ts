/** A message that was lost in this many crashes may be their cause. */
export const CRASHES_BEFORE_SUSPICION = 2;
/** After each further crash, a suspect's batch is this many times smaller. */
const SPLIT = 4;

/**
 * How far a message is suspected of crashing its process. At `'first'`, it is most likely one of the
 * many that were merely held at the time.
 */
export type Suspicion = 'none' | 'first' | 'repeated';

/** The most items in a batch whose messages were lost in so many crashes. */
export function batchSizeAfter(crashes: number, size: number): number {
  return Math.ceil(size / SPLIT ** Math.max(0, crashes - CRASHES_BEFORE_SUSPICION));
}

/** With `'culprit'`, the message has crashed `crashLimit` times with no other in its run. */
export function judgeCrashes(
  crashes: number,
  batchSize: number,
  crashLimit: number,
): Suspicion | 'culprit' {
  if (crashes < CRASHES_BEFORE_SUSPICION) return 'none';
  let aloneFrom = CRASHES_BEFORE_SUSPICION;
  while (batchSizeAfter(aloneFrom, batchSize) > 1) aloneFrom++;
  const crashesLeft = aloneFrom + crashLimit - crashes;
  if (crashesLeft <= 0) return 'culprit';
  return crashes === CRASHES_BEFORE_SUSPICION && crashesLeft > 1 ? 'first' : 'repeated';
}
