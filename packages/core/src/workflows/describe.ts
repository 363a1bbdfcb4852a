import { unpackValue } from '../codec/args.ts';
import type { ChildInfo, StepInfo, StepState, WaitInfo } from '../model/workflow-info.ts';
import { childId, parseOperationKey, type ResultEntry, type SavedCall } from './entries.ts';
import type { Note } from './fields.ts';
import type { History, SavedOperation } from './history.ts';
import { SignalMatcher, type WaitOutcome } from './signal-matcher.ts';

const MOST_CHILDREN = 100;

export function describeWaits({ waits = [] }: Note): WaitInfo[] {
  return waits.map(({ kind, name, until }) => ({
    kind,
    name,
    ...(until !== undefined && { until: new Date(until) }),
  }));
}

/** The operations of a journal, in the order in which they were first saved. */
export function describeSteps(history: History): StepInfo[] {
  const waitOutcomes = new Map<string, WaitOutcome>();
  const matcher = new SignalMatcher(history, (op, outcome) => waitOutcomes.set(op, outcome));
  const unfinished = history.end ? 'cancelled' : 'waiting';

  return [...history.operations].map(([op, saved]) => {
    const { kind, name } = parseOperationKey(op);
    const { start, retry } = saved;
    const call = start?.call;
    if (kind === 'signal') matcher.addWait(name, op);
    const last =
      kind === 'signal'
        ? waitOutcomes.get(op)?.entry
        : saved.completion(call?.count ?? 1, call?.settled ?? false)?.entry;
    const result = last?.type === 'result' ? last : undefined;
    const startedAt = start?.at ?? result?.startedAt ?? retry?.startedAt ?? last?.at ?? 0;
    const until = last ? start?.until : (start?.until ?? retry?.until);
    const error = call?.settled ? undefined : last ? result?.error : retry?.error;
    const step: StepInfo = {
      name,
      kind,
      state: last ? (error ? stateOf(result, 'done') : 'done') : unfinished,
      startedAt: new Date(startedAt),
    };
    // An early signal has come before its wait.
    if (last) step.endedAt = new Date(Math.max(startedAt, last.at));
    if (until !== undefined) step.until = new Date(until);
    if (error) step.error = error;
    else if (last && call?.isList) step.result = saved.results.map((each) => valueOf(each?.entry));
    else if (last?.value) step.result = valueOf(last);
    if (kind === 'step') step.attempts = (retry?.runs ?? 0) + saved.resultCount;
    if (call) step.children = describeChildren(call, saved, unfinished);
    return step;
  });
}

function describeChildren(
  call: SavedCall,
  { results, resultCount }: SavedOperation,
  unfinished: StepState,
): StepInfo['children'] {
  const { task, queue, count } = call;
  const items = Array.from({ length: Math.min(count, MOST_CHILDREN) }, (_, item): ChildInfo => {
    const result = results[item]?.entry;
    return {
      id: childId(call, item),
      state: stateOf(result, unfinished),
      ...(result && { endedAt: new Date(result.at) }),
    };
  });
  return { task, queue, count, ended: resultCount, items };
}

function stateOf(result: ResultEntry | undefined, unfinished: StepState): StepState {
  if (!result) return unfinished;
  return result.cancelled ? 'cancelled' : result.error ? 'failed' : 'done';
}

function valueOf(entry: { readonly value?: Buffer | undefined } | undefined): unknown {
  try {
    return entry?.value && unpackValue(entry.value);
  } catch {
    // A damaged value must not hide the other steps.
    return undefined;
  }
}
