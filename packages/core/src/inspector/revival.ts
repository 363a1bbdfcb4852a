import type { AddRegistrar } from '../adds/registrar.ts';
import { compressIfSmaller, expandArgs, unpackValue } from '../codec/args.ts';
import {
  amend,
  encodeEnvelope,
  FRESH_START,
  tryDecodeEnvelope,
  type Envelope,
} from '../codec/envelope.ts';
import { checkSize } from '../codec/too-large.ts';
import type { Trails } from '../history/trails.ts';
import { quote, TaskqError } from '../model/errors.ts';
import { applySchema } from '../model/schema.ts';
import type { TaskDefinition } from '../model/task.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { Results } from '../results/results.ts';
import type { MessageStore } from '../store/message-store.ts';
import type { OptionalWorkflows } from '../workflows/workflows.ts';

export interface RevivalParts {
  readonly store: Pick<MessageStore, 'backendName' | 'limits' | 'canLookUp'>;
  /** Those that the queue lists in this process. */
  readonly tasks: ReadonlyMap<string, TaskDefinition>;
  readonly results: Pick<Results, 'forget'>;
  readonly registrar: Pick<AddRegistrar, 'register'>;
  readonly trails: Pick<Trails, 'open' | 'deadLettersDeleted'> | undefined;
  readonly workflows: OptionalWorkflows;
  readonly clock: MonotonicClock;
}

/**
 * `newArgs` are packed. It gives an error for a workflow that cannot go on from its failure, and
 * undefined for one whose letter is gone by now.
 */
export async function revivedBody(
  body: Buffer,
  newArgs: Buffer | undefined,
  parts: RevivalParts,
): Promise<Buffer | TaskqError | undefined> {
  const stored = tryDecodeEnvelope(body);
  const envelope = newArgs ? await withArgs(stored, newArgs, parts) : stored;
  if (!envelope) return body;
  const { raw, headers, zstd } = envelope.meta;
  // Another system's body goes back as it came, unless it needs its envelope to keep its attributes.
  if (raw && !headers) return expandArgs({ args: envelope.args, zstd });
  if (envelope.meta.run === undefined) return encodeEnvelope(await revive(envelope, parts));
  const { revivals } = parts.workflows.require('Retrying a workflow');
  const reopened = await revivals.reopen(envelope, () => revive(envelope, parts));
  return reopened instanceof TaskqError ? reopened : reopened && encodeEnvelope(reopened);
}

/** The envelope with which a dead letter goes back into its queue. */
export async function revive(
  envelope: Envelope,
  { results, registrar, trails, clock }: RevivalParts,
): Promise<Envelope> {
  // Its deadline has passed, or may have. No requester or parent is waiting for it any more.
  const over = {
    deadline: undefined,
    replyTo: undefined,
    replyBy: undefined,
    parent: undefined,
    invocations: undefined,
  };
  const next = amend(envelope, { ...FRESH_START, ...over, hasTrail: trails && true });
  await Promise.all([
    envelope.meta.keepResult && results.forget(envelope),
    // The message is about to lose its last error, which its history still has to show.
    trails?.open(envelope, true).noteMove(next, { state: 'waiting', runAt: clock.now() }),
  ]);
  return (await registrar.register(next)).envelope;
}

/** It refuses what `add` would refuse, and the letter then stays as it is. */
async function withArgs(
  envelope: Envelope | undefined,
  packed: Buffer,
  { store, tasks }: RevivalParts,
): Promise<Envelope> {
  if (!envelope || envelope.meta.raw)
    throw new TaskqError(
      'INVALID_STATE',
      'dead.retry: the message has no task, so it takes no args',
    );
  if (envelope.meta.run !== undefined) {
    const message = `dead.retry: the saved steps of workflow ${quote(envelope.id)} belong to its old args. Add a new workflow instead`;
    throw new TaskqError('INVALID_STATE', message);
  }
  const task = tasks.get(envelope.task);
  if (task) await applySchema(task, unpackValue(packed));
  const { args, zstd } = await compressIfSmaller(packed);
  const edited = amend({ ...envelope, args }, { zstd });
  checkSize(encodeEnvelope(amend(edited, FRESH_START)), store);
  return edited;
}
