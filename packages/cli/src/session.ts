import { createInterface } from 'node:readline/promises';
import { openFactory, type Factory, type QueueInspector } from '@taskq/connect';
import { addChecks, duration, messageOf, noop, printable, READ_ONLY } from '@taskq/core/internal';
import { InvalidArgumentError, type Command } from 'commander';
import { toJson } from './output.ts';

/** The command line is wrong. */
export class UsageError extends Error {}

interface GlobalOptions {
  url?: string;
  coordinator?: string;
  redis?: string;
  prefix?: string;
  json?: boolean;
  yes?: boolean;
}

export interface Session {
  readonly factory: Factory;
  readonly options: GlobalOptions & { url: string };
  /** Prints the data as JSON, or else the text. */
  readonly print: (data: unknown, text: string) => void;
}

export async function withSession(
  command: Command,
  work: (session: Session) => Promise<void>,
  { isQuiet = false, isReadOnly = false }: { isQuiet?: boolean; isReadOnly?: boolean } = {},
): Promise<void> {
  const { url, ...options } = command.optsWithGlobals<GlobalOptions>();
  if (!url) throw new UsageError('Give --url or set TASKQ_URL, such as redis://localhost:6379');
  // A call that fails for good says why itself, so its retries are not logged.
  const logger = {
    warn: isQuiet
      ? noop
      : (_: object, message: string) => console.error(`taskq: ${printable(message)}`),
    error: noop,
  };
  const factory = await openFactory(url, {
    coordinator: options.coordinator || undefined,
    redis: options.redis || undefined,
    prefix: options.prefix || undefined,
    logger,
    callTimeout: '3s',
    ...(isReadOnly && { [READ_ONLY]: true }),
  });
  try {
    await work({
      factory,
      options: { ...options, url },
      print: (data, text) => console.log(options.json ? toJson(data) : text),
    });
  } finally {
    await factory.close({ timeout: '1s' });
  }
}

/** For a command whose first argument names a queue that must exist. */
export function withQueue(
  command: Command,
  work: (queue: QueueInspector, session: Session) => Promise<void>,
): Promise<void> {
  return withSession(command, async (session) =>
    work(await session.factory.inspect(command.args[0] ?? ''), session),
  );
}

export async function confirm({ options }: Session, question: string): Promise<void> {
  if (options.yes) return;
  if (!process.stdin.isTTY) throw new UsageError(`${question} Add --yes to confirm`);
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} [y/N] `).catch(() => '');
  terminal.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error('Nothing was changed');
}

export function wholeNumber(
  min: number,
  max: number = Number.MAX_SAFE_INTEGER,
): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(
      `It must be a whole number from ${min}${max < Number.MAX_SAFE_INTEGER ? ` to ${max}` : ''}.`,
    );
  };
}

export function milliseconds(text: string): number {
  try {
    return duration(text, '');
  } catch {
    throw new InvalidArgumentError('It must be a duration with a unit, such as 30s or 1h30m.');
  }
}

/** Not a parser of commander's, whose error would repeat a name that is far too long. */
export function checkGroup(group: string): void {
  try {
    addChecks.group(group, 'A group');
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  taskq ${line}`).join('\n')}`;
}

/** Resolves on the first SIGINT or SIGTERM. */
export function stopSignal(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, resolve);
  });
}
