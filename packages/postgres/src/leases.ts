import type { Call, Delivery, LeaseOutcome, Release } from '@taskq/core';
import { getOrCreate } from '@taskq/core/internal';
import type { Database } from './database.ts';
import { BodyWriter } from './wire.ts';

export interface PostgresDelivery extends Delivery {
  /** Names the fetch. The row has it for as long as the lease holds. */
  readonly token: string;
  /** Whether it takes the lock of the queue to settle the message. */
  readonly needsLock: boolean;
}

type Change = Partial<Release<PostgresDelivery>> & { readonly delivery: PostgresDelivery };

/** Extends or deletes. The messages of one fetch take one statement on the server. */
export async function changeByFetch(
  database: Database,
  request: { operation: 'extend' | 'delete'; name: string; lease?: number },
  deliveries: readonly PostgresDelivery[],
  call: Call,
): Promise<LeaseOutcome[]> {
  const idsByToken = new Map<string, string[]>();
  for (const { token, id } of deliveries) getOrCreate(idsByToken, token, () => []).push(id);
  const fetches = [...idsByToken].map(([token, ids]) => ({ token, ids }));
  const { operation, name, lease } = request;
  const args = { fetches, lease, needsLock: deliveries.some(({ needsLock }) => needsLock) };
  const lost = await database.run<string[][]>({ operation, name, args }, call);
  const lostByToken = new Map(fetches.map(({ token }, index) => [token, new Set(lost[index])]));
  return deliveries.map(({ token, id }) => (lostByToken.get(token)?.has(id) ? 'lost' : 'ok'));
}

/** Releases or buries. */
export async function changeEach(
  database: Database,
  request: { operation: 'release' | 'bury'; name: string },
  changes: readonly Change[],
  call: Call,
): Promise<LeaseOutcome[]> {
  const bodies = new BodyWriter();
  const messages = changes.map(
    ({ delivery: { id, token }, body, delay, line, leavesLineIn, returnsTokenTo }) => ({
      ...{ id, token, delay, line, leaves_line_in: leavesLineIn, returns_token_to: returnsTokenTo },
      ...(body && bodies.add(body)),
    }),
  );
  const needsLock = changes.some(({ delivery, line }) => delivery.needsLock || line !== undefined);
  const wereHeld = await database.run<boolean[]>(
    { ...request, args: { messages, needsLock }, bytes: bodies.bytes },
    call,
  );
  return wereHeld.map((wasHeld) => (wasHeld ? 'ok' : 'lost'));
}
