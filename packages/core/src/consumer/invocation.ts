import {
  amend,
  concernsWorkflow,
  encodeEnvelope,
  tryDecodeEnvelope,
  type Envelope,
  type Meta,
} from '../codec/envelope.ts';
import { TaskqError } from '../model/errors.ts';
import type { ReasonCode } from '../model/explanation.ts';
import { SECOND } from '../model/options/duration.ts';
import type { Delivery } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { InvocationMarks } from '../presence/invocation-marks.ts';
import { finishesBefore } from '../util/async.ts';
import { getOrCreate } from '../util/collections.ts';
import type { ConsumerLoop } from './consumer-loop.ts';
import { drain } from './drain.ts';

/** Without marks, so many receipts of one message are put down to throttling. */
const HARMLESS_RECEIPTS = 50;

/** After so many invocations per attempt, a first run counts however late it has started. */
const FREE_STARTS = 3;

const LIMIT_CODES: readonly ReasonCode[] = ['RATE_LIMITED', 'WORKER_LIMIT', 'GROUP_LIMIT'];

export interface ArrivalParts {
  /** Undefined without a coordinator. */
  readonly marks: InvocationMarks | undefined;
  readonly clock: MonotonicClock;
  readonly maxBytes: number;
}

interface ArrivalDetails {
  /** Names the message until it is next put back. */
  readonly markId?: string;
  /** It waits for another of its group, so the invocation is no chance of its own to start in time. */
  readonly isFollower?: boolean;
}

export interface Arrival {
  /** As the consumer is to see it. */
  readonly delivery: Delivery;
  readonly envelope: Envelope | undefined;
}

/**
 * Writes into a delivery's body what the receiver's count of receipts really means, and counts this
 * invocation. The consumer then takes it for a first delivery, and runs it without sending it again.
 */
export async function arrive(
  parts: ArrivalParts,
  delivery: Delivery,
  { markId = delivery.id, isFollower = false }: ArrivalDetails = {},
): Promise<Arrival> {
  const received = tryDecodeEnvelope(delivery.body);
  const { crashes: recorded = 0, invocations = 0 } = received?.meta ?? {};
  const lapses = await countCrashes(parts, markId, delivery.lapses, recorded > 0);
  const envelope =
    received &&
    amend(received, {
      crashes: recorded + lapses || undefined,
      invocations: invocations + Number(!isFollower) || undefined,
      ...(delivery.lapses > 0 && concernsWorkflow(received) && { redelivered: true }),
    });
  const body = envelope && encodeEnvelope(envelope);
  return body && body.length <= parts.maxBytes
    ? { delivery: { ...delivery, body, lapses: 0 }, envelope }
    : { delivery: { ...delivery, lapses }, envelope: received };
}

/**
 * Gives `arrive` for the deliveries of a FIFO queue. It is for when their store has restored them, and
 * has taken the receipts that it can account for out of their lapses.
 */
export function fifoArrivals(
  parts: ArrivalParts,
  deliveries: readonly Delivery[],
): (restored: Delivery) => Promise<Arrival> {
  const receipts = new Map(deliveries.map(({ id, lapses }) => [id, lapses]));
  const firstIds = new Map<string | undefined, string>();
  for (const { fifoGroup, id } of deliveries) getOrCreate(firstIds, fifoGroup, () => id);
  return (restored) => {
    const { id, lapses, fifoGroup } = restored;
    // It keeps its id when it is put back, and the invocation that did so was no crash.
    const accountedFor = (receipts.get(id) ?? lapses) - lapses;
    return arrive(parts, restored, {
      markId: `${id}:${accountedFor}`,
      isFollower: firstIds.get(fifoGroup) !== id,
    });
  };
}

async function countCrashes(
  { marks, clock }: ArrivalParts,
  markId: string,
  lapses: number,
  hasCrashed: boolean,
): Promise<number> {
  if (lapses === 0 && !hasCrashed) return 0;
  const byReceipts = hasCrashed ? lapses : Math.max(0, lapses - HARMLESS_RECEIPTS);
  return marks?.note(markId, clock.monotonic() + SECOND / 2).catch(() => byReceipts) ?? byReceipts;
}

/**
 * Runs the loop until it is through, or for `time` ms. A run that has had all that time would need as
 * long again, so it has timed out. Gives the number of other runs that are still going. `metas` is
 * read only when the time is over. If limits have let nothing start in half of the time, it ends then.
 */
export async function runFor(
  loop: ConsumerLoop,
  time: number,
  metas: readonly Meta[],
): Promise<number> {
  const { clock, pool } = loop;
  const beganAt = clock.monotonic();
  const late = new AbortController();
  const timer = clock.setTimer(time, () => late.abort());
  // A first run can use an attempt however late it starts, so a limit must not leave it only a moment.
  const halfTime = clock.setTimer(time / 2, () => {
    if (pool.firstStartAt === undefined && waitsForLimit(loop)) late.abort();
  });
  try {
    if (await finishesBefore(drain(loop, 'ready'), late.signal)) return 0;
  } finally {
    timer.cancel();
    halfTime.cancel();
  }
  // The first runs start a little apart, and after a cold start perhaps not at once.
  const isAlwaysLate = metas.some(
    ({ invocations = 0, attempts = 0 }) => invocations > FREE_STARTS * (attempts + 1),
  );
  const firstRunsBy = Math.min(
    (pool.firstStartAt ?? 0) + time / 20,
    isAlwaysLate ? Infinity : beganAt + time / 2,
  );
  const message = `The run took longer than the ${Math.round(time)} ms that the invocation had for it. Raise the function's timeout`;
  return pool.interruptOlder(firstRunsBy, new TaskqError('TIMEOUT', message));
}

function waitsForLimit({ feeds }: ConsumerLoop): boolean {
  return feeds.some((feed) => feed.holdups().some(({ code }) => LIMIT_CODES.includes(code)));
}
