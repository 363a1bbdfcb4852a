import { inspect } from 'node:util';
import type {
  GroupInfo,
  ListedMessage,
  MessageStatus,
  StepInfo,
  WorkflowInfo,
} from '@taskq/connect';
import { errorLines, printable } from '@taskq/core/internal';

type Cell = string | number | null;

const WIDEST_CELL = 60;

/** Numbers go to the right. Nothing in a cell can steer the terminal. */
export function table(head: string[], rows: Cell[][]): string {
  const texts = [head, ...rows].map((row) =>
    row.map((cell) =>
      typeof cell === 'string' ? printable(cell) : (cell?.toLocaleString('en') ?? '-'),
    ),
  );
  const columns = head.map((_, column) => ({
    width: texts.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
    numeric: rows.every((row) => typeof row[column] !== 'string'),
  }));
  const line = (row: string[]): string =>
    columns
      .map(({ width, numeric }, i) => row[i]?.[numeric ? 'padStart' : 'padEnd'](width))
      .join('  ')
      .trimEnd();
  return texts.map(line).join('\n');
}

/** It has a column for groups, and one for priorities, only if some message needs it. */
export function messageTable(
  messages: readonly (Omit<ListedMessage, 'state'> & { doneAt?: Date })[],
): string {
  const hasGroups = messages.some(({ group }) => group !== undefined);
  const hasPriorities = messages.some(({ priority }) => priority !== undefined);
  const placement = (group: string, priority: string): string[] => [
    ...(hasGroups ? [group] : []),
    ...(hasPriorities ? [priority] : []),
  ];
  const rows = messages.map(
    ({
      id,
      task,
      group,
      priority,
      args,
      raw,
      attempts,
      doneAt,
      failedAt,
      runAt,
      addedAt,
      error,
    }) => [
      id,
      task,
      ...placement(cut(printable(group ?? '')), priority ?? 'normal'),
      inOneCell(raw?.toString('utf8', 0, WIDEST_CELL) ?? args),
      attempts,
      (doneAt ?? failedAt ?? runAt ?? addedAt).toISOString(),
      cut(error?.message ?? ''),
    ],
  );
  const head = [
    'ID',
    'TASK',
    ...placement('GROUP', 'PRIORITY'),
    'ARGS',
    'ATTEMPTS',
    'TIME',
    'ERROR',
  ];
  return rows.length > 0 ? table(head, rows) : 'No messages';
}

export function groupTable(groups: readonly GroupInfo[]): string {
  const rows = groups.map(({ group, waiting, running, paused, blockedBy }) => [
    cut(printable(group)),
    waiting,
    running,
    paused ? 'paused' : blockedBy === undefined ? 'active' : 'blocked',
    blockedBy ?? '',
  ]);
  return rows.length > 0
    ? table(['GROUP', 'WAITING', 'RUNNING', 'STATUS', 'BLOCKED BY'], rows)
    : 'No groups';
}

export function workflowTable(workflows: readonly WorkflowInfo[]): string {
  const rows = workflows.map(({ id, task, state, addedAt, waitingFor = [] }) => [
    id,
    task,
    state,
    age(addedAt),
    cut(waitingFor.map(({ kind, name }) => `${kind} ${name}`).join(', ')),
  ]);
  return rows.length > 0
    ? table(['ID', 'TASK', 'STATE', 'AGE', 'WAITING FOR'], rows)
    : 'No workflows';
}

export function stepTable(steps: readonly StepInfo[]): string {
  const outcomeOf = ({ state, error, result, children, until }: StepInfo): string => {
    if (error) return cut(error.message);
    if (state === 'done') return result === undefined ? '' : inOneCell(result);
    if (children) return `${children.ended} of ${children.count} have ended`;
    return until ? `until ${until.toISOString()}` : '';
  };
  const rows = steps.map((step) => [
    step.kind,
    cut(step.name),
    step.state,
    step.startedAt.toISOString(),
    step.endedAt ? step.endedAt.getTime() - step.startedAt.getTime() : null,
    outcomeOf(step),
  ]);
  return rows.length > 0
    ? table(['KIND', 'NAME', 'STATE', 'STARTED', 'MS', 'OUTCOME'], rows)
    : 'No saved steps';
}

export function inOneCell(value: unknown): string {
  return cut(inspect(value, { breakLength: Infinity, compact: true }));
}

/** It leaves no half of a surrogate pair at the end. */
function cut(text: string): string {
  if (text.length <= WIDEST_CELL) return text;
  return `${text.slice(0, WIDEST_CELL - 1).replace(/\p{Cs}$/u, '')}…`;
}

/** The failed attempts with their causes, and the log. Each is a paragraph, if there is any. */
export function trailParagraphs({ history = [], logs = [], droppedLogs }: MessageStatus): string[] {
  const attempts = history.flatMap(({ attempt, failedAt, error }) => [
    `Attempt ${attempt} failed at ${failedAt.toISOString()}`,
    ...errorLines(error).map((line) => `  ${line}`),
  ]);
  const title = droppedLogs ? `Log, without its first ${counted(droppedLogs, 'line')}` : 'Log';
  const log = logs.length > 0 ? [title, ...logs.map((line) => `  ${line}`)] : [];
  return [attempts, log]
    .filter(({ length }) => length > 0)
    .map((each) => each.map(printable).join('\n'));
}

export function describe(value: unknown): string {
  return lines(inspect(value, { depth: 10 }));
}

/** Like `printable`, but it keeps line ends. */
export function lines(text: string): string {
  return text.split(/\r?\n/).map(printable).join('\n');
}

export function age(since: Date | null): string {
  if (!since) return '-';
  const seconds = Math.max(0, Math.round((Date.now() - since.getTime()) / 1000));
  return seconds < 120
    ? `${seconds}s`
    : seconds < 7200
      ? `${Math.round(seconds / 60)}m`
      : `${Math.round(seconds / 3600)}h`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** One line. A BigInt becomes a string, a Map or a Set an array, and bytes base64. */
export function toJson(data: unknown): string {
  const text = JSON.stringify(data, function (this: Record<string, unknown>, key, value: unknown) {
    const original = this[key];
    if (ArrayBuffer.isView(original))
      return Buffer.from(original.buffer, original.byteOffset, original.byteLength).toString(
        'base64',
      );
    if (value instanceof Map || value instanceof Set) return [...value] as unknown[];
    return typeof value === 'bigint' ? String(value) : value;
  });
  return printable(text);
}

/** Says on standard error how far the work is, once it has taken a second. */
export async function withProgress<T>(status: () => string, work: () => Promise<T>): Promise<T> {
  const erase = process.stderr.isTTY ? '\r\x1b[K' : '';
  const timer = setInterval(
    () => process.stderr.write(erase + status() + (erase ? '' : '\n')),
    1000,
  );
  try {
    return await work();
  } finally {
    clearInterval(timer);
    process.stderr.write(erase);
  }
}
