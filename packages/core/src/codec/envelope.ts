import { isParentLink } from '../model/parent-link.ts';
import { isPlain, levelOf, PRIORITIES, priorityAt } from '../model/priority.ts';
import { isStoredError, type StoredError } from '../model/stored-error.ts';
import type { Placement } from '../ports/groups.ts';
import { undecodable } from './args.ts';
import { readBare, writeBare, type LikelyNames } from './bare-envelope.ts';
import { isCount, isObject } from './field-tests.ts';
import { pack, unpackInPlace, withoutUndefined } from './msgpack.ts';
import { toStorable } from './storable.ts';

/** A worker that knows only version 1 would ignore a placement or a journal, so it must leave such a message. */
const VERSION = { plain: 1, placed: 2 };

/** The fields that most messages lack, and that cost nothing then. See `docs/format.md`. */
export interface Meta {
  zstd?: number | undefined;
  headers?: Record<string, string> | undefined;
  dueAt?: number | undefined;
  /** When a worker set `dueAt`, by the same clock. Without it, the producer did so at `addedAt`. */
  delayedAt?: number | undefined;
  deadline?: number | undefined;
  /** 0 for none. */
  timeout?: number | undefined;
  retryLimit?: number | undefined;
  minBackoff?: number | undefined;
  maxBackoff?: number | undefined;
  /** Runs that failed. */
  attempts?: number | undefined;
  crashes?: number | undefined;
  unknownSince?: number | undefined;
  /** It has had its free run as a probe of an open breaker. */
  probed?: boolean | undefined;
  error?: StoredError | undefined;
  /** When `error` happened, if it is that of an attempt. */
  erredAt?: number | undefined;
  /** The coordinator has a record of its logs or failed attempts. */
  hasTrail?: boolean | undefined;
  /** Its last run has failed with `error`, and only its fallback is left to run. */
  exhausted?: boolean | undefined;
  /** Set once the message has failed for good. */
  failedAt?: number | undefined;
  /** The call-once key to free when the message leaves, if the coordinator holds it. */
  once?: string | undefined;
  /** A later add may have replaced it. */
  debounce?: boolean | undefined;
  /** Of the debounced adds that share an id, the later has the higher one. Only where the coordinator orders them. */
  serial?: number | undefined;
  /** In ms. */
  keepResult?: number | undefined;
  /** The address of a requester, and when it stops waiting. */
  replyTo?: string | undefined;
  replyBy?: number | undefined;
  /** Tells the adds of an id apart, where the id is the user's own. See `addIdOf`. */
  addId?: string | undefined;
  /** Cancel marks below this number are older than the add, and spare it. */
  stamp?: number | undefined;
  /** The coordinator has a record of this add, by which a cancel can give its outcome at once. */
  tracked?: boolean | undefined;
  /** How often it has been forwarded. */
  hops?: number | undefined;
  /** The Lambda invocations that have sent it on, one after the other. */
  invocations?: number | undefined;
  /** Lambda has got this workflow or child again, perhaps after a crash that `crashes` does not count. */
  redelivered?: boolean | undefined;
  /** For a workflow: a token of this add, with which its journal's `run` begins. */
  run?: string | undefined;
  /** Its journal may not exist yet: a worker has given it that token, or it is debounced and has its own id. */
  journalPending?: boolean | undefined;
  /** The holder of its last turn. A message with this has a journal, and its workflow has started. */
  turn?: string | undefined;
  /** A token of the workflow's last retry or restart. A copy with another is from before that. */
  revival?: string | undefined;
  /** For the child of a workflow, a `ParentLink` as text. */
  parent?: string | undefined;
  /** `args` is a whole body that could not be decoded. */
  raw?: boolean | undefined;
}

export interface Envelope extends Placement {
  readonly id: string;
  readonly task: string;
  readonly args: Buffer;
  readonly addedAt: number;
  /** Also holds the fields that this version does not know, so that a rewrite keeps them. */
  readonly meta: Readonly<Meta>;
}

/** What every version's envelope starts with. */
export interface NewerEnvelope {
  readonly version: number;
  readonly id: string;
  readonly task: string;
}

export const NO_META: Readonly<Meta> = Object.freeze({});

/** Clears what a message has gathered in one queue. */
export const FRESH_START: Readonly<Meta> = {
  attempts: undefined,
  crashes: undefined,
  redelivered: undefined,
  dueAt: undefined,
  delayedAt: undefined,
  error: undefined,
  erredAt: undefined,
  hasTrail: undefined,
  failedAt: undefined,
  unknownSince: undefined,
  probed: undefined,
  exhausted: undefined,
  once: undefined,
  debounce: undefined,
  serial: undefined,
  tracked: undefined,
};

/** The name of one particular add. An id of the user's can be used again, and a generated one cannot. */
export function addIdOf({ id, meta }: Pick<Envelope, 'id' | 'meta'>): string {
  return meta.addId ?? id;
}

/** Whether it is a workflow, or the child of one. */
export function concernsWorkflow({ meta }: Pick<Envelope, 'meta'>): boolean {
  return meta !== NO_META && (meta.run ?? meta.parent) !== undefined;
}

const isTime = (value: unknown): value is number =>
  typeof value === 'number' && Math.abs(value) <= 8.64e15;
const isToken = (value: unknown): boolean =>
  typeof value === 'string' && /^[\w-]{1,64}$/.test(value);
const isFlag = (value: unknown): boolean => typeof value === 'boolean';

export const META_TESTS: ReadonlyMap<string, (value: unknown) => boolean> = new Map(
  Object.entries({
    zstd: isCount,
    headers: (value) => isObject(value) && Object.values(value).every((v) => typeof v === 'string'),
    dueAt: isTime,
    delayedAt: isTime,
    deadline: isTime,
    timeout: isCount,
    retryLimit: isCount,
    minBackoff: isCount,
    maxBackoff: isCount,
    attempts: isCount,
    crashes: isCount,
    unknownSince: isTime,
    probed: isFlag,
    error: isStoredError,
    erredAt: isTime,
    hasTrail: isFlag,
    exhausted: isFlag,
    failedAt: isTime,
    once: (value) => typeof value === 'string',
    debounce: isFlag,
    serial: isCount,
    keepResult: isCount,
    replyTo: (value) => typeof value === 'string' && /^\w{1,64}$/.test(value),
    replyBy: isTime,
    addId: isToken,
    stamp: isTime,
    tracked: isFlag,
    hops: isCount,
    invocations: isCount,
    redelivered: isFlag,
    run: isToken,
    journalPending: isFlag,
    turn: isToken,
    revival: isToken,
    parent: isParentLink,
    raw: isFlag,
  } satisfies Record<keyof Meta, (value: unknown) => boolean>),
);

export function encodeEnvelope(envelope: Envelope): Buffer {
  const { id, task, args, addedAt, group, priority, meta } = envelope;
  const bare = meta === NO_META && writeBare(envelope);
  if (bare) return bare;
  const fields: unknown[] =
    isPlain(envelope) && !concernsWorkflow(envelope)
      ? [VERSION.plain, id, task, args, addedAt]
      : [VERSION.placed, id, task, args, addedAt, levelOf(priority), group ?? null];
  if (meta !== NO_META) {
    const present = withoutUndefined(meta);
    if (Object.keys(present).length > 0) fields.push(toStorable(present, 'options'));
  }
  return pack(fields);
}

/** Throws `UNDECODABLE` for anything that is not an envelope. */
export function decodeEnvelope(body: Buffer, likely?: LikelyNames): Envelope | NewerEnvelope {
  const bare = readBare(body, NO_META, likely);
  if (bare) return bare;
  try {
    const fields = unpackInPlace(body);
    const [version, id, task, args, addedAt, ...rest] = (
      Array.isArray(fields) ? fields : []
    ) as unknown[];
    if (typeof version !== 'number' || typeof id !== 'string' || typeof task !== 'string') {
      throw new Error('it is not a taskq envelope');
    }
    if (Number.isInteger(version) && version > VERSION.placed) return { version, id, task };
    if (!Buffer.isBuffer(args) || !isTime(addedAt)) throw malformed();
    if (version === VERSION.plain) return { id, task, args, addedAt, meta: checkMeta(rest[0]) };
    if (version !== VERSION.placed) throw malformed();
    const [level, group, meta] = rest;
    return { id, task, args, addedAt, ...checkPlacement(level, group), meta: checkMeta(meta) };
  } catch (error) {
    throw undecodable('body', error);
  }
}

function malformed(): Error {
  return new Error('its envelope is malformed');
}

function checkPlacement(level: unknown, group: unknown): Placement {
  if (typeof level !== 'number' || !(level in PRIORITIES)) throw malformed();
  if (group !== null && (typeof group !== 'string' || group === '')) throw malformed();
  return { group: group ?? undefined, priority: priorityAt(level) };
}

function checkMeta(meta: unknown): Meta {
  if (meta === undefined) return NO_META;
  if (!isObject(meta)) throw malformed();
  for (const name in meta) {
    const value = (meta as Record<string, unknown>)[name];
    if (value !== undefined && META_TESTS.get(name)?.(value) === false)
      throw new Error(`its field "${name}" is malformed`);
  }
  // What is read must be writable again, and unknown fields can hold anything.
  toStorable(meta, 'its envelope');
  return meta;
}

export function isNewer(envelope: Envelope | NewerEnvelope): envelope is NewerEnvelope {
  return 'version' in envelope;
}

/** The envelope, unless the body is damaged, foreign or of a newer version. */
export function tryDecodeEnvelope(body: Buffer): Envelope | undefined {
  try {
    const envelope = decodeEnvelope(body);
    return isNewer(envelope) ? undefined : envelope;
  } catch {
    return undefined;
  }
}

/** A changed copy. A field set to `undefined` is left out of the stored form. */
export function amend(envelope: Envelope, changes: Meta): Envelope {
  const { id, task, args, addedAt, group, priority, meta } = envelope;
  return { id, task, args, addedAt, group, priority, meta: Object.assign({}, meta, changes) };
}

/** An envelope around a body that has none, so that a dead letter keeps its bytes. */
export function wrapRaw(
  id: string,
  body: Buffer,
  date: number,
  headers?: Meta['headers'],
): Envelope {
  return { id, task: '', args: body, addedAt: date, meta: { raw: true, headers } };
}
