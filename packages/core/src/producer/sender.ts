import { Debouncer } from '../adds/debouncer.ts';
import { AddRegistrar } from '../adds/registrar.ts';
import type { StoredArgs } from '../codec/args.ts';
import { amend, encodeEnvelope, NO_META, type Envelope, type Meta } from '../codec/envelope.ts';
import { ERROR_ROOM } from '../codec/limits.ts';
import { checkSize } from '../codec/too-large.ts';
import { quote, toError } from '../model/errors.ts';
import { NO_SETTINGS, type AddSettings } from '../model/options/add.ts';
import { claimFor } from '../once/claim-for.ts';
import type { Claims } from '../once/claims.ts';
import type { AddOutcome, Claim, NewMessage, Receipt } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { Placement } from '../ports/groups.ts';
import type { JournalChange } from '../ports/journals.ts';
import { LATE_ARRIVAL } from '../store/caller.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import type { Layout } from '../store/layout.ts';
import type { MessageStore } from '../store/message-store.ts';
import type { TransactionAdds } from '../store/transaction-adds.ts';
import type { Sink } from '../util/async.ts';
import { KeyedSequencer } from '../util/keyed-sequencer.ts';
import type { OptionalWorkflows } from '../workflows/workflows.ts';
import { delayOf, overridesOf } from './message-fields.ts';

export interface Draft {
  readonly id: string;
  readonly task: string;
  readonly isWorkflow: boolean;
  /** The args before compression. */
  readonly packed: Buffer;
  readonly settings: AddSettings;
  readonly date: number;
  /** See `NewMessage`. */
  readonly unique: boolean;
  /** It is known only once the schema has given its output. */
  placement: Placement;
}

export interface SenderParts {
  readonly store: MessageStore;
  readonly transactionAdds: TransactionAdds;
  readonly layout: Pick<Layout, 'check' | 'checkWorkflow' | 'isFifo' | 'isOrdered'>;
  readonly addTimeout: number;
  readonly coordinator: OptionalScope;
  /** These two are undefined without a coordinator. */
  readonly claims: Claims | undefined;
  readonly debouncer: Debouncer | undefined;
  readonly registrar: AddRegistrar;
  readonly workflows: OptionalWorkflows;
  /** Whether the backend is its own coordinator, so that one transaction can reach both. */
  readonly ownsJournals: boolean;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
}

type SendStep = (envelope: Envelope) => Promise<AddOutcome>;

/** Puts a message in its envelope and stores it, under its call-once claim if it has one. */
export class Sender {
  readonly #parts: SenderParts;
  readonly #fifoGroups = new KeyedSequencer();
  #lastFifoAnswerAt = -Infinity;
  #lastReceipt: Receipt | undefined;

  constructor(parts: SenderParts) {
    this.#parts = parts;
  }

  send(draft: Draft, stored: StoredArgs, sink: Sink<AddOutcome>): void {
    const { store, layout, addTimeout, coordinator, registrar, clock } = this.#parts;
    const { id, task, packed, settings, date, unique } = draft;
    const { group, priority } = draft.placement;
    const { runAt, once, keepResult, transaction } = settings;
    const delay = delayOf(settings, date);
    const deadline = clock.monotonic() + addTimeout;
    if (transaction) this.#parts.transactionAdds.check(settings);
    if (keepResult) coordinator.require('"keepResult"');
    layout.check(draft.placement, delay > 0 || (runAt ?? once?.per) !== undefined);

    const claim = once && claimFor(once, task, packed, date);
    let meta = metaFor(stored, settings, delay > 0 ? date + delay : undefined);
    if (draft.isWorkflow || settings.parent)
      meta = Object.assign(meta === NO_META ? {} : meta, this.#workflowMetaFor(draft));
    if (settings.id !== undefined && !settings.parent) meta.addId = this.#addIdFor(settings);
    if (claim) Object.assign(meta, this.#metaFor(claim));
    const envelope = { id, task, args: stored.args, addedAt: date, group, priority, meta };
    const body = checkSize(encodeEnvelope(envelope), store);
    const message = {
      id,
      body,
      delay,
      runAt,
      claim,
      headroom: ERROR_ROOM,
      unique,
      receipt:
        group === undefined || transaction || claim?.replace ? undefined : this.#nextReceipt(),
      group,
      priority,
    };

    if (transaction) {
      const journal = draft.isWorkflow ? this.#journalInTransaction(envelope) : undefined;
      return this.#parts.transactionAdds.addInto(
        sink,
        { ...message, journal },
        transaction,
        deadline,
      );
    }
    if (group !== undefined && layout.isFifo)
      return settleSink(sink, this.#sendInTurn(group, envelope, message, deadline));
    const isOneCall = claim ? store.takesClaims && !meta.debounce : !registrar.concerns(envelope);
    if (isOneCall && !draft.isWorkflow) return store.addInto(sink, message, deadline);
    settleSink(sink, this.#sendInSteps(envelope, message, deadline));
  }

  /** A FIFO queue recognises a repeated add by itself. */
  #nextReceipt(): Receipt | undefined {
    const { layout, addTimeout, nextId } = this.#parts;
    if (!layout.isOrdered || layout.isFifo) return undefined;
    const { sender = nextId(), serial = 0 } = this.#lastReceipt ?? {};
    return (this.#lastReceipt = { sender, serial: serial + 1, ttl: addTimeout + LATE_ARRIVAL });
  }

  #workflowMetaFor({ id, task, isWorkflow, placement, settings }: Draft): Meta {
    const { layout, workflows, nextId } = this.#parts;
    const { parent, parentGroup } = settings;
    layout.checkWorkflow(isWorkflow, parentGroup !== undefined && parentGroup === placement.group);
    if (!isWorkflow) return { parent };
    workflows.require(`workflow ${quote(task)}`);
    // A child that is added again after a crash is the same add.
    return { parent, run: parent ? id : nextId() };
  }

  #journalInTransaction(envelope: Envelope): JournalChange | undefined {
    const { workflows, ownsJournals } = this.#parts;
    return ownsJournals ? workflows.available?.starts.creation(envelope) : undefined;
  }

  /** Undefined where nothing needs to tell this add from another with its id. */
  #addIdFor({ addId, replyTo, keepResult, once }: AddSettings): string | undefined {
    const { store, nextId } = this.#parts;
    if (replyTo !== undefined) return addId;
    return !store.canLookUp || keepResult || once ? nextId() : undefined;
  }

  /** What the worker needs in order to honour the claim. */
  #metaFor({ key, ttl, replace }: Claim): Meta {
    const { store, coordinator, debouncer } = this.#parts;
    if (store.takesClaims)
      return replace && store.reportsReplaced && debouncer ? { debounce: true } : {};
    coordinator.require('"once"');
    // The worker frees a claim of the coordinator's that lasts as long as its message.
    return ttl === Infinity ? { once: key, debounce: replace || undefined } : {};
  }

  /**
   * A FIFO queue keeps the order in which messages arrive. Calls can overtake each other, and part of
   * a batch can fail, so a group has only one add under way.
   */
  #sendInTurn(
    group: string,
    envelope: Envelope,
    message: NewMessage,
    deadline: number,
  ): Promise<AddOutcome> {
    const { addTimeout, clock } = this.#parts;
    return this.#fifoGroups.run(group, async () => {
      // Its time runs out only while the backend fails, and not because many adds are in front of it.
      const ownDeadline = Math.max(deadline, this.#lastFifoAnswerAt + addTimeout);
      const outcome = await this.#sendInSteps(envelope, message, ownDeadline);
      this.#lastFifoAnswerAt = clock.monotonic();
      return outcome;
    });
  }

  #sendInSteps(envelope: Envelope, message: NewMessage, deadline: number): Promise<AddOutcome> {
    const { store, claims, debouncer } = this.#parts;
    const { id, claim, delay } = message;
    const send = (forBackend?: Claim, serial?: number): Promise<AddOutcome> => {
      const numbered = serial === undefined ? envelope : amend(envelope, { serial });
      return this.#register(numbered, (registered) =>
        this.#start(registered, deadline, (final) => {
          // Each of these steps may have amended the envelope.
          const body = final === envelope ? message.body : encodeEnvelope(final);
          return store.add({ ...message, body, claim: forBackend }, deadline);
        }),
      );
    };
    if (claim && store.takesClaims && !envelope.meta.debounce) return send(claim);
    if (!claim || !claims || !debouncer) return send();
    if (!claim.replace)
      return claims.add({ id, addId: envelope.meta.addId, claim, delay, deadline, send });
    const add = { envelope, claim, delay, deadline, send };
    return store.takesClaims ? debouncer.addWithClaim(add) : debouncer.addAtCoordinator(add);
  }

  /** Registers the add if it needs that, and takes that back unless `next` stores it. */
  async #register(envelope: Envelope, next: SendStep): Promise<AddOutcome> {
    const { registrar } = this.#parts;
    if (!registrar.concerns(envelope)) return next(envelope);
    const registered = await registrar.register(envelope, envelope.meta.addId === undefined);
    try {
      const outcome = await next(registered.envelope);
      if (outcome !== 'stored') registered.undo();
      return outcome;
    } catch (error) {
      registered.undo();
      throw error;
    }
  }

  /** Gives a workflow its journal, before or after `next` stores its message. */
  #start(envelope: Envelope, deadline: number, next: SendStep): Promise<AddOutcome> {
    const { workflows } = this.#parts;
    const starts = envelope.meta.run === undefined ? undefined : workflows.available?.starts;
    return starts ? starts.add(envelope, deadline, next) : next(envelope);
  }
}

function settleSink(sink: Sink<AddOutcome>, sending: Promise<AddOutcome>): void {
  sending.then(
    (outcome) => sink.resolve(outcome),
    (error: unknown) => sink.reject(toError(error)),
  );
}

function metaFor({ zstd }: StoredArgs, settings: AddSettings, dueAt: number | undefined): Meta {
  if (settings === NO_SETTINGS && zstd === undefined) return NO_META;
  const { headers = {}, keepResult, replyTo, replyBy } = settings;
  return {
    zstd,
    headers: Object.keys(headers).length > 0 ? headers : undefined,
    dueAt,
    ...overridesOf(settings),
    keepResult,
    replyTo,
    replyBy,
  };
}
