import { tryDecodeEnvelope } from '../codec/envelope.ts';
import type { DoneJobs, DoneRecord } from '../history/done-jobs.ts';
import { describeTrail, type TrailRecord } from '../history/trail-record.ts';
import type { Trails } from '../history/trails.ts';
import { quote, TaskqError } from '../model/errors.ts';
import type { MessageStatus } from '../model/message-info.ts';
import type { StoredMessage } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { Outcome } from '../results/outcome.ts';
import type { Results } from '../results/results.ts';
import type { MessageStore } from '../store/message-store.ts';
import { noteOf } from '../workflows/fields.ts';
import type { LoadedJournal } from '../workflows/journal-client.ts';
import type { OptionalWorkflows } from '../workflows/workflows.ts';
import { describeDone, describeStored } from './describe.ts';
import { detailsOfOutcome, detailsOfStored, statusFromJournal } from './workflows.ts';

export interface StatusParts {
  readonly store: Pick<MessageStore, 'queue' | 'backendName' | 'find'>;
  readonly results: Pick<Results, 'areKept' | 'read' | 'readProgress'>;
  readonly trails: Pick<Trails, 'read' | 'readById'> | undefined;
  readonly doneJobs: Pick<DoneJobs, 'read'> | undefined;
  readonly workflows: OptionalWorkflows;
  readonly clock: MonotonicClock;
}

/** What `get` gives: all that the store and the coordinator know of an id. */
export async function statusOf(parts: StatusParts, id: string): Promise<MessageStatus | undefined> {
  const { store, results, trails, doneJobs, workflows, clock } = parts;
  const stored = await store.find(id);
  if (typeof stored === 'object') return statusOfStored(parts, stored);
  const mayBeStored = stored === 'unknown';
  const [progress, record, loaded, outcome, done] = await Promise.all([
    mayBeStored ? results.readProgress(id) : undefined,
    mayBeStored ? trails?.readById(id) : undefined,
    workflows.available?.journals.load(id),
    results.areKept ? results.read(id) : undefined,
    doneJobs?.read(id),
  ]);
  const live = { ...describeTrail(record), ...(progress && { progress: progress.value }) };
  const { ended, isDeleted } = loaded ? noteOf(loaded.journal) : {};
  const isDead =
    ended === 'dead' && !isDeleted && (outcome?.state ?? 'dead') === 'dead' && !progress;
  if (mayBeStored && loaded && (!ended || isDead))
    return { ...(await statusFromJournal(id, loaded, clock.now())), ...live };
  if (progress) return { id, state: 'running', ...live };
  // Had the outcome's add been done later, it would have replaced that of the done job.
  const isOutdated = outcome?.state === 'done' && done && addIdOfDone(done) !== outcome.addId;
  if (outcome && !isOutdated) return statusOfOutcome(outcome, { record, done, loaded });
  // A later add of the id may have left the trail.
  if (done && done.doneAt >= (record?.writtenAt ?? 0)) return statusOfDone(done, loaded);
  if (record && !loaded) return statusOfTrail(id, record, clock.now());
  if (!mayBeStored || loaded) return undefined;
  throw new TaskqError(
    'UNSUPPORTED',
    `Queue ${quote(store.queue)}: ${store.backendName} cannot look up messages, so get finds only those that have progress, logs, a failed attempt or a kept result, and ${quote(id)} has none of these`,
  );
}

async function statusOfStored(
  { results, trails, workflows }: StatusParts,
  stored: StoredMessage,
): Promise<MessageStatus> {
  const envelope = tryDecodeEnvelope(stored.body);
  const isWorkflow = envelope?.meta.run !== undefined;
  const [progress, record, loaded] = await Promise.all([
    stored.state === 'running' || isWorkflow ? results.readProgress(stored.id) : undefined,
    envelope && trails?.read(envelope),
    isWorkflow ? workflows.available?.journals.load(stored.id) : undefined,
  ]);
  return {
    ...(await describeStored(stored)),
    ...(progress && { progress: progress.value }),
    ...describeTrail(record, envelope),
    ...(isWorkflow && detailsOfStored(stored, loaded)),
  };
}

interface Findings {
  readonly record: TrailRecord | undefined;
  readonly done: DoneRecord | undefined;
  readonly loaded: LoadedJournal | undefined;
}

async function statusOfOutcome(
  outcome: Outcome,
  { record, done, loaded }: Findings,
): Promise<MessageStatus> {
  const { addId, ...status } = outcome;
  const { omitted = [], ...kept } =
    done && outcome.state === 'done' ? await describeDone(done) : {};
  return {
    ...kept,
    // The outcome has the result, however large.
    ...(omitted.includes('args') && { omitted: ['args'] }),
    ...(outcome.state === 'dead' && describeTrail(record)),
    ...status,
    ...detailsOfOutcome(outcome, loaded),
  };
}

async function statusOfDone(
  done: DoneRecord,
  loaded: LoadedJournal | undefined,
): Promise<MessageStatus> {
  const status = await describeDone(done);
  const addId = addIdOfDone(done);
  return { ...status, ...detailsOfOutcome({ task: status.task, addId }, loaded) };
}

function addIdOfDone({ body }: DoneRecord): string | undefined {
  return tryDecodeEnvelope(body)?.meta.addId;
}

/** The record was written when the message last logged or failed, so it may have started again since. */
function statusOfTrail(id: string, record: TrailRecord, date: number): MessageStatus {
  const { task, whereabouts, writtenAt, history } = record;
  const error = record.error ?? history.at(-1)?.error;
  const common = {
    id,
    task,
    attempts: record.attempts,
    ...(error && { error }),
    ...describeTrail(record),
  };
  if (whereabouts.state === 'dead')
    return { ...common, state: 'dead', failedAt: new Date(writtenAt) };
  if (whereabouts.state !== 'waiting') return { ...common, state: 'running' };
  return whereabouts.runAt > date
    ? { ...common, state: 'delayed', runAt: new Date(whereabouts.runAt) }
    : { ...common, state: 'ready' };
}
