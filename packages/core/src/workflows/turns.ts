import { unpackValue } from '../codec/args.ts';
import type { Envelope, Meta } from '../codec/envelope.ts';
import { quote, TaskqError, toError } from '../model/errors.ts';
import type { RunContext } from '../model/interfaces.ts';
import { HOUR, SECOND } from '../model/options/duration.ts';
import { RemoteError } from '../model/remote-error.ts';
import { applySchema } from '../model/schema.ts';
import type { TaskDefinition } from '../model/task.ts';
import type { Claims } from '../once/claims.ts';
import type { Debounces } from '../once/debounces.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { JournalReply } from '../ports/journals.ts';
import type { Results } from '../results/results.ts';
import { andThen, noop } from '../util/async.ts';
import { clamp } from '../util/collections.ts';
import type { Children } from './children.ts';
import type { Endings } from './endings.ts';
import { encodeEntry } from './entries.ts';
import {
  belongsTo,
  hasLostRevival,
  isOutdated,
  KEPT_FOR,
  mayLackJournal,
  noteOf,
  REPAIR_AFTER,
  runPrefixOf,
  UNFINISHED,
  type Note,
} from './fields.ts';
import { createFlow, type FlowParts } from './flow.ts';
import { History } from './history.ts';
import { Hold } from './hold.ts';
import type { JournalClient } from './journal-client.ts';
import type { ReplacedJournals } from './replaced-journals.ts';
import type { ReplayCache } from './replay-cache.ts';
import { NO_HOST, Replay } from './replay.ts';
import type { Starts } from './starts.ts';
import { Turn, type TurnEnd, type TurnWorker } from './turn.ts';
import type { Wakeups } from './wakeups.ts';

/** A copy of a message whose workflow is running elsewhere comes back within these bounds. */
const LOOK_AGAIN = { soonest: SECOND, latest: 10 * SECOND };

export interface TurnsParts extends Pick<FlowParts, 'queue' | 'queueName'> {
  readonly journals: JournalClient;
  readonly wakeups: Wakeups;
  readonly starts: Pick<Starts, 'create'>;
  readonly replaced: Pick<ReplacedJournals, 'endOf'> | undefined;
  readonly endings: Pick<Endings, 'waitFor'>;
  readonly children: Pick<Children, 'send' | 'cancel'>;
  readonly claims: Pick<Claims, 'prolong' | 'free'> | undefined;
  readonly debounces: Pick<Debounces, 'prolong'> | undefined;
  readonly results: Pick<Results, 'disown'>;
  readonly cache: ReplayCache;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
}

/** A journal that a worker holds. */
export interface Opened {
  readonly state: 'open';
  readonly hold: Hold;
  readonly history: History;
  /** The code as it was at its last suspension here. */
  readonly cached: Replay | undefined;
  /** It is a request that Lambda has delivered again, and an earlier invocation has opened its journal. */
  readonly wasOpened: boolean;
}

export type Opening =
  | Opened
  /** The message is a copy that has nothing to do. */
  | { readonly state: 'surplus' }
  /** Another worker holds the journal. The message may be needed if that one dies. */
  | { readonly state: 'held'; readonly delay: number }
  | { readonly state: 'failed'; readonly error: Error; readonly discard?: boolean };

const SURPLUS: Opening = { state: 'surplus' };

/** Takes a queue's workflows from their messages to their turns, and back. */
export class Turns {
  readonly #parts: TurnsParts;

  constructor(parts: TurnsParts) {
    this.#parts = parts;
  }

  /** `hasCrashed` says that an earlier worker may have died with this message. */
  open(envelope: Envelope, hasCrashed: boolean): Promise<Opening> {
    const opening = this.#open(envelope, hasCrashed);
    if (mayLackJournal(envelope)) this.#parts.endings.waitFor(envelope, opening);
    return opening;
  }

  async #open(envelope: Envelope, hasCrashed: boolean): Promise<Opening> {
    const { journals, replaced, wakeups, cache, clock, nextId } = this.#parts;
    const { id } = envelope;
    const { keepsMessages, holdFor } = wakeups;
    const holder = nextId();
    let cached = cache.take(this.#cacheKey(id));
    const take = (): Promise<JournalReply | undefined> =>
      this.#take(envelope, holder, cached?.history.size ?? 0);

    const wasOpened = await this.#wasOpened(envelope);
    let journal = await take();
    if (!journal || !belongsTo(journal, envelope)) {
      const ended = await replaced?.endOf(envelope);
      if (ended) return hasCrashed ? unburied(ended) : SURPLUS;
      const refusal = await this.#create(envelope, journal !== undefined);
      if (refusal) return refusal;
      journal = await take();
    }
    if (journal && !keepsMessages && isOutdated(journal, envelope)) {
      // The repair sends a message, in case the current one has been taken for surplus meanwhile.
      const set = { holdFor: 0, dueIn: REPAIR_AFTER };
      if (journal.applied) await journals.change({ id, when: { holder }, set });
      return SURPLUS;
    }
    if (!journal?.applied) {
      if (cached && journal?.run === cached.history.run && journal.state !== 'ended')
        this.#keep(envelope, cached);
      return this.#refusal(envelope, journal, hasCrashed);
    }

    let history = cached?.history ?? new History(journal.run);
    for (const value of history.run === journal.run ? journal.entries : []) history.add(value);
    if (cached && (history.run !== journal.run || history.isAheadOf(journal)))
      [cached, history] = [undefined, new History(journal.run)];
    if (!(await journals.readOn(id, history, journal.size)))
      return { state: 'held', delay: LOOK_AGAIN.soonest };
    if (history.damage) return { state: 'failed', error: history.damage };
    const hold = new Hold({ journals, id, holder, history, holdFor, clock });
    return { state: 'open', hold, history, cached, wasOpened };
  }

  /** In Lambda, a crash in the first step looks like a throttle, except that it leaves a holder behind. */
  async #wasOpened(envelope: Envelope): Promise<boolean> {
    const { redelivered, replyBy, turn } = envelope.meta;
    if (!redelivered || replyBy === undefined || turn !== undefined) return false;
    const journal = await this.#parts.journals.change({ id: envelope.id });
    return journal !== undefined && belongsTo(journal, envelope) && journal.holder !== '';
  }

  /** Makes `holder` the holder of the journal, if that is free for this message. */
  async #take(
    envelope: Envelope,
    holder: string,
    readFrom: number,
  ): Promise<JournalReply | undefined> {
    const { journals, wakeups } = this.#parts;
    const { id, meta } = envelope;
    const { keepsMessages, holdFor, recheckTurnIn: dueIn } = wakeups;
    const set = { state: 'active', holder, holdFor, dueIn } as const;
    // Not for `holder` itself, or a try that arrives after the turn would undo its suspension.
    const freeFor = keepsMessages ? undefined : [meta.turn ?? ''];
    const when = { run: runPrefixOf(envelope), states: UNFINISHED, freeFor };
    const journal = await journals.change({ id, when, readFrom, set });
    if (journal?.holder !== holder || journal.applied) return journal;
    // An earlier try has taken it, and has lost its answer.
    return journals.change({ id, when: { holder, states: ['active'] }, readFrom, set });
  }

  /** Starts the workflow's code, or goes on with it. `args` are those of its message. */
  begin(
    { hold, history, cached }: Opened,
    { envelope, task, args }: { envelope: Envelope; task: TaskDefinition; args: unknown },
    worker: TurnWorker,
  ): { turn: Turn; end: Promise<TurnEnd> } {
    const { queue, queueName, children, wakeups, clock, nextId, report } = this.#parts;
    const replay = cached ?? new Replay(history);
    const parts = { hold, replay, envelope, task, children, wakeups, clock, nextId, report };
    const turn = new Turn(parts, worker);
    if (!cached) {
      const flow = createFlow({ replay, envelope, queue, queueName, report });
      const laterArgs = history.begin?.args;
      replay.start(() =>
        andThen(laterArgs ? applySchema(task, unpackValue(laterArgs)) : args, (given) =>
          // A workflow's definition has its `run` for a handler.
          task.handler?.(given, flow as unknown as RunContext),
        ),
      );
    }
    const end = turn.run().then((ended) => {
      if (ended.state === 'suspended') this.#keep(envelope, replay);
      return ended;
    });
    return { turn, end };
  }

  /** How the message changes when it is put back after a turn. Such a turn clears it of all suspicion. */
  changesAfter({ hold }: Opened): Meta {
    const forgotten = { attempts: undefined, crashes: undefined, error: undefined };
    const cleared = { redelivered: undefined, unknownSince: undefined, probed: undefined };
    return { ...forgotten, ...cleared, turn: hold.holder };
  }

  /** The message of a suspended workflow has been let go. It never rejects. */
  async released(envelope: Envelope, wait: number): Promise<void> {
    const { wakeups, claims, debounces, report } = this.#parts;
    const keyHolder = envelope.meta.debounce ? debounces : claims;
    await Promise.all([wakeups.released(envelope.id), keyHolder?.prolong(envelope, wait)]).catch(
      (error: unknown) => report(toError(error)),
    );
  }

  /** For a message whose id has no journal, or that of another add. Gives nothing if it has one now. */
  async #create(envelope: Envelope, isIdTaken: boolean): Promise<Opening | undefined> {
    const { wakeups, starts, claims, results, clock } = this.#parts;
    const { id, meta } = envelope;
    if (meta.turn) {
      // A copy may have been in a backlog for so long that its ended journal has expired.
      const isOld = clock.now() - (meta.dueAt ?? Infinity) > KEPT_FOR.copies - HOUR;
      const isSurplus = !wakeups.keepsMessages && (isIdTaken || isOld);
      return isSurplus ? SURPLUS : { state: 'failed', error: lostJournal(id) };
    }
    if (isIdTaken && !wakeups.keepsMessages && !meta.journalPending) return SURPLUS;
    // Should this worker fail before it holds the journal, the message may be gone, as after a purge.
    if (await starts.create(envelope, REPAIR_AFTER)) return undefined;
    // Its add could not know that it was a duplicate, and has taken a key and the id's result.
    await Promise.all([
      meta.once !== undefined && !meta.debounce && claims?.free(envelope),
      meta.addId !== undefined && results.disown(id, meta.addId),
    ]);
    return SURPLUS;
  }

  async #refusal(
    envelope: Envelope,
    journal: JournalReply | undefined,
    hasCrashed: boolean,
  ): Promise<Opening> {
    const { journals, replaced, wakeups } = this.#parts;
    if (!journal || !belongsTo(journal, envelope) || journal.state === 'suspended') return SURPLUS;
    if (journal.state === 'active')
      return {
        state: 'held',
        delay: clamp(journal.heldFor, LOOK_AGAIN.soonest, LOOK_AGAIN.latest),
      };
    if (!wakeups.keepsMessages && !hasCrashed && !hasLostRevival(journal, envelope)) return SURPLUS;
    const ended = await journals.read(envelope.id);
    if (ended && belongsTo(ended, envelope)) return unburied(noteOf(ended));
    return unburied((await replaced?.endOf(envelope)) ?? {});
  }

  #keep({ id, args }: Envelope, replay: Replay): void {
    const { cache, wakeups, nextId } = this.#parts;
    // Code that has awaited something other than its flow goes on by itself, and needs a turn then.
    const wake = (): void => {
      replay.host = NO_HOST;
      const entry = encodeEntry({ type: 'wake', key: nextId() }, true);
      wakeups.append(id, { run: replay.history.run, states: UNFINISHED }, [entry]).catch(noop);
    };
    cache.put(this.#cacheKey(id), replay, args.length);
    replay.host = { ...NO_HOST, changed: wake };
    if (replay.hasNews) wake();
  }

  #cacheKey(id: string): string {
    return `${this.#parts.queue} ${id}`;
  }
}

/** If the workflow has failed, its worker did not get to bury or discard the message. */
function unburied({ error, isDeleted }: Note): Opening {
  if (!error) return SURPLUS;
  return { state: 'failed', error: new RemoteError(error), discard: isDeleted === true };
}

function lostJournal(id: string): TaskqError {
  const message = `The coordinator has lost the journal of workflow ${quote(id)}. Use workflows.restart to run it from the start`;
  return new TaskqError('NOT_FOUND', message);
}
