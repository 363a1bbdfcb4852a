import type { Envelope } from '../codec/envelope.ts';
import { BackendError, notSent, toError } from '../model/errors.ts';
import { DAY, SECOND } from '../model/options/duration.ts';
import type { AddOutcome, Claim } from '../ports/backend.ts';
import type { Caller } from '../store/caller.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { noop } from '../util/async.ts';
import { randomId } from '../util/ids.ts';

/** How long past its due time a message keeps its key, should it vanish without a trace. */
export const LONGEST_HOLD: number = 30 * DAY;
/** How long a pending claim outlives the add that made it. */
const MARGIN = 2 * SECOND;
const PURGES = 'purges';

export interface ClaimedAdd {
  readonly id: string;
  /** For an id of the user's. */
  readonly addId?: string | undefined;
  readonly claim: Claim;
  readonly delay: number;
  readonly deadline: number;
  readonly send: () => Promise<AddOutcome>;
}

export interface ClaimsParts {
  readonly scope: CoordinatorScope;
  readonly caller: Caller;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

/**
 * Call once for a backend that cannot claim and add in one step. A claim is a record of lines: the
 * message's id, `pending` or `stored`, and for one that a purge ends, the last purge before it. The
 * last line names the add.
 */
export class Claims {
  readonly #scope: CoordinatorScope;
  readonly #caller: Caller;
  readonly #nextId: () => string;
  readonly #report: (error: Error) => void;

  constructor({ scope, caller, nextId, report }: ClaimsParts) {
    this.#scope = scope;
    this.#caller = caller;
    this.#nextId = nextId;
    this.#report = report;
  }

  /** The message is leaving the queue. A newer message's claim on its key stands. */
  async free({ id, meta }: Envelope): Promise<void> {
    const key = `once:${meta.once ?? ''}`;
    if (meta.addId !== undefined && !(await this.#isHeldBy(key, meta.addId))) return;
    await Promise.all([
      this.#scope.record({ key, when: `${id}\n`, value: null }),
      this.#scope.record({ key: `holds:${id}`, value: null }),
    ]);
  }

  /** Keeps the key of a workflow taken through a wait of so many ms, which may be Infinity. */
  async prolong({ id, meta }: Envelope, wait: number): Promise<void> {
    if (meta.once === undefined || meta.debounce) return;
    const key = `once:${meta.once}`;
    const value = await this.#scope.record({ key });
    if (value)
      await this.#scope.record({ key, when: `${id}\nstored`, value, ttl: wait + LONGEST_HOLD });
  }

  /** Frees the key of a cancelled message now, although the message is dropped only on arrival. */
  async cancelled(id: string): Promise<void> {
    const key = await this.#scope.record({ key: `holds:${id}` });
    if (key) await this.#scope.record({ key: key.toString(), when: `${id}\n`, value: null });
  }

  async purged(): Promise<void> {
    await this.#scope.record({ key: PURGES, value: Buffer.from(randomId()), ttl: Infinity });
  }

  /** A value that changes with each purge, after its messages are gone and before its workflows are ended. */
  async lastPurge(deadline?: number): Promise<string | undefined> {
    return (await this.#scope.record({ key: PURGES }, deadline))?.toString();
  }

  async add({ id, addId, claim, delay, deadline, send }: ClaimedAdd): Promise<AddOutcome> {
    const key = `once:${claim.key}`;
    const own = { key, when: `${id}\n` };
    // Two adds may share an id, and must not take each other's claim for their own.
    const pending = `${id}\npending\n${addId ?? this.#nextId()}`;
    let taken;
    let outcome;
    try {
      taken = await this.#take(key, pending, deadline).catch(notSent);
      if ('duplicateOf' in taken) return taken;
      outcome = await send();
    } catch (error) {
      // Awaited only briefly: if the coordinator is away, the pending claim runs out by itself.
      const freeing = this.#scope.record({ ...own, when: pending, value: null }, this.#soon());
      await (taken ? freeing : undefined)?.catch(noop);
      freeing.catch(noop);
      throw error;
    }
    if (outcome !== 'stored') {
      // Its id was taken, so no message will ever free the key.
      await this.#scope.record({ ...own, when: pending, value: null }, this.#soon()).catch(noop);
      return outcome;
    }
    const untilDone = claim.ttl === Infinity;
    const value = Buffer.from(
      `${id}\nstored${untilDone ? `\n${taken.purge}\n${addId ?? ''}` : ''}`,
    );
    const ttl = untilDone ? delay + LONGEST_HOLD : claim.ttl;
    const by = Math.max(deadline, this.#soon());
    await Promise.all([
      this.#scope.record({ ...own, value, ttl }, by),
      untilDone && this.#scope.record({ key: `holds:${id}`, value: Buffer.from(key), ttl }, by),
    ]).catch((error: unknown) => this.#report(toError(error)));
    return outcome;
  }

  /** Waits while another add of the key is pending, to learn whether that one gets stored. */
  async #take(
    key: string,
    pending: string,
    deadline: number,
  ): Promise<{ purge: string } | { duplicateOf: string }> {
    const { clock } = this.#caller;
    const value = Buffer.from(pending);
    let when: string | null = null;
    for (let pause = 5; clock.monotonic() < deadline;) {
      const records: (Buffer | undefined)[] = await Promise.all([
        this.#scope.record(
          { key, when, value, ttl: deadline - clock.monotonic() + MARGIN },
          deadline,
        ),
        this.#scope.record({ key: PURGES }, deadline),
      ]);
      const [before, purge = ''] = records.map((record) => record?.toString());
      if (before === (when ?? undefined) || before === pending) return { purge };

      const lines: string[] = before?.split('\n') ?? [];
      const [holder = '', state, heldSince = purge] = lines;
      if (state === 'stored' && heldSince === purge) return { duplicateOf: holder };
      when = state === 'stored' ? (before ?? null) : null;
      if (state === 'pending')
        await this.#caller.pause(Math.min((pause *= 2), 200, deadline - clock.monotonic()));
    }
    throw new BackendError('Another add with the same "once" key did not finish in time');
  }

  async #isHeldBy(key: string, addId: string): Promise<boolean> {
    return (await this.#scope.record({ key }))?.toString().endsWith(`\n${addId}`) ?? false;
  }

  #soon(): number {
    return this.#caller.clock.monotonic() + SECOND / 2;
  }
}
