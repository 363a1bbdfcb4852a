import { packValue, unpackValue } from '../codec/args.ts';
import { encodeEnvelope, type Envelope } from '../codec/envelope.ts';
import type { Trail } from '../model/message-info.ts';
import { DAY } from '../model/options/duration.ts';
import type { ArchiveEntry, ArchiveRetention, Archives } from '../ports/history.ts';
import type { Page, PageRequest } from '../ports/page.ts';
import { Batcher } from '../store/batcher.ts';
import type { Caller } from '../store/caller.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { noop } from '../util/async.ts';
import { LARGEST_SHOWN, packIfSmall } from './small-value.ts';

const LIMITS = { maxBatch: 500, maxBatchBytes: 4 * 1024 * 1024, maxCalls: 1 };
/** Few, since each answer may be large. */
const READ_LIMITS = { ...LIMITS, maxBatch: 50 };
/** Tells other processes that an empty list is no mistake. */
const IN_USE = { key: 'keeps-done', value: Buffer.from('1') };

export interface Success {
  readonly result: unknown;
  readonly duration: number;
  readonly trail: Trail;
}

export interface DoneRecord {
  readonly id: string;
  /** Its envelope. Unless `hasArgs`, those are empty. */
  readonly body: Buffer;
  readonly hasArgs: boolean;
  /** Packed. Undefined if it was too large, or could not be stored. */
  readonly result: Buffer | undefined;
  readonly doneAt: number;
  readonly duration: number;
  readonly trail: Trail;
}

export interface DoneJobsParts {
  readonly archives: Archives;
  readonly scope: CoordinatorScope;
  /** Undefined unless the queue has `keepDone` in this process. */
  readonly retention: ArchiveRetention | undefined;
  readonly caller: Caller;
}

/** The jobs of one queue that `keepDone` has kept. */
export class DoneJobs {
  /** Whether this process keeps them. */
  readonly isKeeping: boolean;
  readonly #parts: DoneJobsParts;
  readonly #puts: Batcher<ArchiveEntry, void> | undefined;
  readonly #gets: Batcher<string, Buffer | undefined>;
  #declareAt = -Infinity;

  constructor(parts: DoneJobsParts) {
    const { archives, scope, retention, caller } = parts;
    const common = { caller, timeout: caller.timeout };
    this.#parts = parts;
    this.isKeeping = retention !== undefined;
    this.#puts =
      retention &&
      new Batcher<ArchiveEntry, void>({
        ...common,
        limits: LIMITS,
        bytesOf: ({ value }) => value.length,
        send: (entries, call) =>
          archives.put(scope.name, entries, retention, call).then(() => entries.map(noop)),
      });
    this.#gets = new Batcher<string, Buffer | undefined>({
      ...common,
      limits: READ_LIMITS,
      send: (ids, call) => archives.get(scope.name, ids, call),
    });
  }

  /** Says to the fleet that the queue keeps its done jobs, if it does. */
  declare(): void {
    const { scope, retention, caller } = this.#parts;
    const now = caller.clock.monotonic();
    if (!retention || now < this.#declareAt) return;
    this.#declareAt = now + DAY;
    scope.record({ ...IN_USE, ttl: retention.maxAge + 30 * DAY }).catch(noop);
  }

  async keep(envelope: Envelope, { result, duration, trail }: Success): Promise<void> {
    if (!this.#puts) return;
    const { id, args } = envelope;
    const hasArgs = args.length <= LARGEST_SHOWN;
    const record: DoneRecord = {
      id,
      body: encodeEnvelope(hasArgs ? envelope : { ...envelope, args: Buffer.alloc(0) }),
      hasArgs,
      result: packIfSmall(result),
      doneAt: this.#parts.caller.clock.now(),
      duration,
      trail,
    };
    this.declare();
    await this.#puts.submit({ id, value: packValue(record, 'the job') });
  }

  async read(id: string): Promise<DoneRecord | undefined> {
    const bytes = await this.#gets.submit(id);
    return bytes && decode(bytes);
  }

  async list(page: PageRequest): Promise<Page<DoneRecord>> {
    const { archives, scope, caller } = this.#parts;
    // As in other lists, a cursor that no page has given stands for the beginning.
    const from = /^\d{1,15}$/.test(page.cursor ?? '') ? page.cursor : undefined;
    const { items, cursor } = await caller.retrying((call) =>
      archives.list(scope.name, { limit: page.limit, cursor: from }, call),
    );
    return { items: items.map(decode), cursor };
  }

  /** Whether any process keeps them, or has done so lately. */
  async areKept(): Promise<boolean> {
    return this.isKeeping || (await this.#parts.scope.record({ key: IN_USE.key })) !== undefined;
  }
}

function decode(bytes: Buffer): DoneRecord {
  return unpackValue(bytes) as DoneRecord;
}
