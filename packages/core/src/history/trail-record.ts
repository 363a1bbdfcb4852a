// A message's trail: its failed attempts and its log lines, as the coordinator keeps them.
import { isDeepStrictEqual } from 'node:util';
import { packValue, unpackValue } from '../codec/args.ts';
import type { Envelope } from '../codec/envelope.ts';
import type { Trail } from '../model/message-info.ts';
import type { StoredError } from '../model/stored-error.ts';

const MOST_ATTEMPTS = 20;

export interface StoredAttempt {
  readonly attempt: number;
  readonly at: number;
  readonly error: StoredError;
}

/** Where a message is. Only a store that cannot look a message up goes by this. */
export type Whereabouts =
  { readonly state: 'running' | 'dead' } | { readonly state: 'waiting'; readonly runAt: number };

export interface TrailRecord {
  readonly task: string;
  readonly whereabouts: Whereabouts;
  readonly writtenAt: number;
  /** These two are as in the envelope. The error is left out if it is the last in `history`. */
  readonly attempts: number;
  readonly error: StoredError | undefined;
  readonly history: readonly StoredAttempt[];
  readonly logs: readonly string[];
  readonly droppedLogs: number;
}

/** A record begins with this line, which keeps it apart from those of other adds of its id. */
export function ownerOf({ addedAt, meta }: Envelope): string {
  return `${addedAt} ${meta.addId ?? ''}\n`;
}

export function encodeTrail(envelope: Envelope, record: TrailRecord): Buffer {
  // A job mostly fails in the same way each time, so an error that repeats the one before is left out.
  const history = record.history.map(({ error, ...rest }, index, all) =>
    isDeepStrictEqual(error, all[index - 1]?.error) ? rest : { ...rest, error },
  );
  return Buffer.concat([Buffer.from(ownerOf(envelope)), packValue({ ...record, history }, 'logs')]);
}

/** With an envelope, it gives only a record of that add. */
export function decodeTrail(
  bytes: Buffer | undefined,
  envelope?: Envelope,
): TrailRecord | undefined {
  if (!bytes) return undefined;
  const start = bytes.indexOf('\n') + 1;
  if (envelope && bytes.toString('utf8', 0, start) !== ownerOf(envelope)) return undefined;
  const record = unpackValue(bytes.subarray(start)) as TrailRecord;
  const history: StoredAttempt[] = [];
  for (const attempt of record.history) history.push({ ...history.at(-1), ...attempt });
  return { ...record, history };
}

/** A message carries its last failed attempt itself, so one that fails just once needs no record. */
export function lastFailureOf({ addedAt, meta }: Envelope): StoredAttempt | undefined {
  const { error, attempts: attempt, erredAt, hasTrail, probed, exhausted } = meta;
  if (!error || !attempt) return undefined;
  if (erredAt !== undefined) return { attempt, at: erredAt, error };
  // A worker of format 1 wrote no `erredAt`.
  if (hasTrail ?? probed ?? exhausted) return undefined;
  return { attempt, at: meta.failedAt ?? meta.delayedAt ?? addedAt, error };
}

export function withLastFailure(
  history: readonly StoredAttempt[],
  envelope: Envelope | undefined,
): readonly StoredAttempt[] {
  const last = envelope && lastFailureOf(envelope);
  if (!last || history.some(({ attempt, at }) => attempt === last.attempt && at === last.at))
    return history;
  return [...history, last].slice(-MOST_ATTEMPTS);
}

/** What `get` shows. It leaves out what is empty. */
export function describeTrail(record: TrailRecord | undefined, envelope?: Envelope): Trail {
  const { logs = [], droppedLogs = 0 } = record ?? {};
  const history = withLastFailure(record?.history ?? [], envelope).map(
    ({ attempt, at, error }) => ({ attempt, failedAt: new Date(at), error }),
  );
  return {
    ...(history.length > 0 && { history }),
    ...(logs.length > 0 && { logs: [...logs] }),
    ...(droppedLogs > 0 && { droppedLogs }),
  };
}
