// Turns what the core gives into what the page reads.
import { inspect } from 'node:util';
import type { MessageStatus, StepInfo, StoredError, WaitInfo, WorkflowInfo } from '@taskq/core';
import { errorLines, printable } from '@taskq/core/internal';
import type { Job, Message, MessageError, Step, WorkflowDetail, WorkflowSummary } from './wire.ts';

const LONGEST_TEXT = 20_000;
/** A timeline has only the last of a long workflow's steps, and the start of each result. */
const MOST_STEPS = 200;
const LONGEST_RESULT = 2000;

const NOT_KEPT = 'Not kept: it was too large, or could not be stored';

export function presentMessage(message: MessageStatus): Message {
  const {
    id,
    task = '',
    state,
    args,
    raw,
    headers = {},
    error,
    progress,
    result,
    omitted = [],
  } = message;
  const argsText =
    'args' in message ? toText(raw?.toString('utf8', 0, LONGEST_TEXT) ?? args) : undefined;
  return {
    id,
    task,
    state,
    isWorkflow: message.workflow === true || message.steps !== undefined,
    attempts: message.attempts ?? message.history?.at(-1)?.attempt ?? 0,
    error: error && presentError(error),
    args: omitted.includes('args') ? NOT_KEPT : argsText,
    result: omitted.includes('result')
      ? NOT_KEPT
      : result === undefined
        ? undefined
        : toText(result),
    group: message.group && groupText(message.group),
    priority: message.priority,
    headers: Object.keys(headers).length > 0 ? toText(headers) : undefined,
    progress: progress === undefined ? undefined : toText(progress),
    addedAt: message.addedAt?.getTime(),
    runAt: message.runAt?.getTime(),
    failedAt: message.failedAt?.getTime(),
    doneAt: message.doneAt?.getTime(),
  };
}

export function presentJob(status: MessageStatus): Job {
  const { state, raw, workflow, duration, history = [], logs = [], droppedLogs = 0 } = status;
  return {
    ...presentMessage(status),
    ...{ duration, droppedLogs },
    logs: logs.map((line) => line.split(/\r?\n/).map(printable).join('\n')),
    history: history.map(({ attempt, failedAt, error }) => ({
      attempt,
      failedAt: failedAt.getTime(),
      error: presentError(error),
    })),
    isEditable: state === 'dead' && 'args' in status && !raw && !workflow,
  };
}

function presentError(error: StoredError): MessageError {
  const [text = '', ...nested] = errorLines(error);
  const causes = nested.map((line) => line.slice(2)).join('\n');
  return { message: error.message, text, stack: error.stack, causes: causes || undefined };
}

export function presentWorkflow({
  id,
  task,
  state,
  addedAt,
  waitingFor,
}: WorkflowInfo): WorkflowSummary {
  return { id, task, state, addedAt: addedAt.getTime(), waitingFor: presentWaits(waitingFor) };
}

export function presentDetail(status: MessageStatus): WorkflowDetail {
  const { id, task = '', state, args, result, error, progress, addedAt, steps = [] } = status;
  return {
    id,
    task,
    state,
    error: error && presentError(error),
    time: Date.now(),
    addedAt: addedAt?.getTime() ?? Date.now(),
    waitingFor: presentWaits(status.waitingFor),
    args: args === undefined ? undefined : toText(args),
    result: state === 'done' ? toText(result) : undefined,
    progress: progress === undefined ? undefined : toText(progress),
    steps: steps.slice(-MOST_STEPS).map(presentStep),
    earlierSteps: Math.max(0, steps.length - MOST_STEPS),
  };
}

function presentWaits(waits: readonly WaitInfo[] = []): WorkflowSummary['waitingFor'] {
  return waits.map(({ kind, name, until }) => ({ kind, name, until: until?.getTime() }));
}

function presentStep({
  name,
  kind,
  state,
  attempts,
  error,
  result,
  children,
  ...times
}: StepInfo): Step {
  return {
    name,
    kind,
    state,
    attempts,
    startedAt: times.startedAt.getTime(),
    endedAt: times.endedAt?.getTime(),
    until: times.until?.getTime(),
    outcome: error
      ? `${error.name}: ${error.message}`
      : result === undefined
        ? undefined
        : toText(result).slice(0, LONGEST_RESULT),
    children: children && {
      ...children,
      items: children.items.map((child) => ({ ...child, endedAt: child.endedAt?.getTime() })),
    },
  };
}

function toText(value: unknown): string {
  return cut(inspect(value, { depth: 8, maxArrayLength: 100, maxStringLength: 5000 }));
}

/** With escapes, since a page would show a line end as a space, and obey a change of direction. */
export function groupText(group: string): string {
  return cut(printable(group));
}

function cut(text: string): string {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}
