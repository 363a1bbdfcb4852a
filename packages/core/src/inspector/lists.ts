import { tryDecodeEnvelope } from '../codec/envelope.ts';
import type { DoneJobs } from '../history/done-jobs.ts';
import { describeTrail } from '../history/trail-record.ts';
import type { Trails } from '../history/trails.ts';
import { quote } from '../model/errors.ts';
import {
  resolveListing,
  type DoneMessage,
  type ListedMessage,
  type ListOptions,
} from '../model/message-info.ts';
import { invalidOption, oneOf } from '../model/options/check.ts';
import type { MessageState, Page, StoredMessage } from '../ports/backend.ts';
import type { Results } from '../results/results.ts';
import type { OptionalScope } from '../store/coordinator-scope.ts';
import type { MessageStore } from '../store/message-store.ts';
import { searchPage } from '../store/search.ts';
import { describeDone, describeStored } from './describe.ts';
import { matcherFor, NO_ERROR } from './filter.ts';

const listedState = oneOf('ready', 'delayed', 'running', 'dead', 'done');

interface ListParts {
  readonly store: Pick<MessageStore, 'list' | 'dead'>;
  readonly results: Pick<Results, 'readProgress'>;
  readonly trails: Pick<Trails, 'read'> | undefined;
}

/** What the coordinator knows of a message. It asks only about one that is running, or says that it has a trail. */
async function detailsOf(
  { results, trails }: ListParts,
  { id, body, state }: StoredMessage,
): Promise<Partial<ListedMessage>> {
  const envelope = tryDecodeEnvelope(body);
  const isRunning = state === 'running';
  const [progress, record] = await Promise.all([
    isRunning ? results.readProgress(id) : undefined,
    // Dead letters must stay in view while a separate coordinator is down.
    envelope && (isRunning || envelope.meta.hasTrail)
      ? trails?.read(envelope).catch(() => undefined)
      : undefined,
  ]);
  return { ...describeTrail(record, envelope), ...(progress && { progress: progress.value }) };
}

export async function listStored(
  parts: ListParts,
  state: MessageState,
  options: ListOptions | undefined,
): Promise<Page<ListedMessage>> {
  const { store } = parts;
  const { page, filter } = resolveListing('list', options);
  listedState(state, 'list: the state');
  const { items, cursor } = await (state === 'dead'
    ? store.dead.list(page, matcherFor(filter, NO_ERROR))
    : searchPage((request) => store.list(state, request), page, matcherFor(filter)));
  const stored = items.map((item) => ({ ...item, state }));
  const details = await Promise.all(stored.map((message) => detailsOf(parts, message)));
  const messages: ListedMessage[] = [];
  for (const [index, message] of stored.entries())
    messages.push({ ...(await describeStored(message)), ...details[index] });
  return { items: messages, cursor };
}

export async function listDone(
  { coordinator, doneJobs }: { coordinator: OptionalScope; doneJobs: DoneJobs | undefined },
  options: ListOptions | undefined,
): Promise<Page<DoneMessage>> {
  const { page, filter } = resolveListing('list', options);
  const scope = coordinator.require("list('done')");
  scope.ability('archives', "list('done')");
  if (!doneJobs || !(await doneJobs.areKept()))
    throw invalidOption(
      `Queue ${quote(scope.name)} does not keep the jobs that are done. Give it the option "keepDone" in its workers`,
    );
  const { items, cursor } = await searchPage(
    (request) => doneJobs.list(request),
    page,
    matcherFor(filter),
  );
  const messages: DoneMessage[] = [];
  for (const item of items) messages.push(await describeDone(item));
  return { items: messages, cursor };
}
