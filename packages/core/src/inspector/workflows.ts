import { encodeEnvelope, tryDecodeEnvelope } from '../codec/envelope.ts';
import { quote, TaskqError } from '../model/errors.ts';
import type { QueueWorkflows } from '../model/inspector.ts';
import { resolvePage, type MessageStatus } from '../model/message-info.ts';
import { identifier } from '../model/options/names.ts';
import type { WorkflowInfo } from '../model/workflow-info.ts';
import type { StoredMessage } from '../ports/backend.ts';
import type { JournalReply } from '../ports/journals.ts';
import type { Outcome } from '../results/outcome.ts';
import type { MessageStore } from '../store/message-store.ts';
import { describeSteps, describeWaits } from '../workflows/describe.ts';
import { belongsTo, headerOrBlank, noteOf } from '../workflows/fields.ts';
import type { LoadedJournal } from '../workflows/journal-client.ts';
import { describeBody } from './describe.ts';
import { revive, type RevivalParts } from './revival.ts';

export interface WorkflowsInspectorParts extends RevivalParts {
  readonly store: MessageStore;
}

export function workflowsOf(parts: WorkflowsInspectorParts): QueueWorkflows {
  const { store, workflows, clock } = parts;
  return {
    async list(options) {
      const { journals } = workflows.require('workflows.list');
      const { items: ids, cursor } = await journals.list(resolvePage('workflows.list', options));
      const describe = async (id: string): Promise<WorkflowInfo[]> => {
        const [journal, stored] = await Promise.all([journals.read(id), store.find(id)]);
        if (!journal || journal.state === 'ended' || !stored) return [];
        // A debounced add may have taken the id, and have no journal of its own yet.
        const envelope = stored === 'unknown' ? undefined : tryDecodeEnvelope(stored.body);
        if (envelope && !belongsTo(journal, envelope)) return [];
        const { task, addedAt } = headerOrBlank(id, journal);
        const state = stored === 'unknown' ? stateOf(journal, clock.now()) : stored.state;
        if (state === 'dead') return [];
        return [{ id, task, state, addedAt: new Date(addedAt), ...waitsOf(journal, state) }];
      };
      return { items: (await Promise.all(ids.map(describe))).flat(), cursor };
    },

    async restart(id) {
      const { revivals } = workflows.require('workflows.restart');
      const ids = [identifier(id, 'workflows.restart: the id')];
      const restarted = await store.dead.retry({ ids }, async (body) => {
        const envelope = tryDecodeEnvelope(body);
        if (envelope?.meta.run === undefined) return undefined;
        const next = await revivals.restart(envelope, () => revive(envelope, parts));
        return next && encodeEnvelope(next);
      });
      if (restarted.length > 0) return;
      throw new TaskqError(
        'NOT_FOUND',
        `Queue ${quote(store.queue)} has no dead workflow with the id ${quote(id)}`,
      );
    },
  };
}

/** What `get` adds for a message that is a workflow. */
export function detailsOfStored(
  { body, state }: StoredMessage,
  loaded: LoadedJournal | undefined,
): Partial<MessageStatus> {
  const envelope = tryDecodeEnvelope(body);
  if (!loaded || !envelope || !belongsTo(loaded.journal, envelope)) return { steps: [] };
  return { steps: describeSteps(loaded.history), ...waitsOf(loaded.journal, state) };
}

/** What `get` adds for the kept outcome of a workflow. */
export function detailsOfOutcome(
  { task, addId }: Pick<Outcome, 'task' | 'addId'>,
  loaded: LoadedJournal | undefined,
): Partial<MessageStatus> {
  const header = loaded && tryDecodeEnvelope(loaded.journal.header);
  if (!header || header.task !== task || header.meta.addId !== addId) return {};
  return { addedAt: new Date(header.addedAt), steps: describeSteps(loaded.history) };
}

/** For a store that cannot look a message up. The workflow is unfinished or dead. */
export async function statusFromJournal(
  id: string,
  { journal, history }: LoadedJournal,
  date: number,
): Promise<MessageStatus> {
  const { error, endedAt, wakeAt } = noteOf(journal);
  const state = journal.state === 'ended' ? 'dead' : stateOf(journal, date);
  return {
    ...(await describeBody(id, journal.header)),
    state,
    ...(state === 'delayed' && wakeAt !== undefined && { runAt: new Date(wakeAt) }),
    ...(error && { error, failedAt: new Date(endedAt ?? date) }),
    steps: describeSteps(history),
    ...waitsOf(journal, state),
  };
}

function stateOf(journal: JournalReply, date: number): WorkflowInfo['state'] {
  if (journal.heldFor > 0) return 'running';
  const isSuspended = journal.state === 'suspended';
  const dueAt = isSuspended
    ? (noteOf(journal).wakeAt ?? Infinity)
    : tryDecodeEnvelope(journal.header)?.meta.dueAt;
  return (dueAt ?? 0) > date ? 'delayed' : 'ready';
}

function waitsOf(journal: JournalReply, state: string): Pick<WorkflowInfo, 'waitingFor'> {
  const note = noteOf(journal);
  return state === 'delayed' && note.waits ? { waitingFor: describeWaits(note) } : {};
}
