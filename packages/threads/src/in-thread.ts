import { availableParallelism } from 'node:os';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import {
  TaskqError,
  type BatchItem,
  type Context,
  type ForwardOptions,
  type RunContext,
} from '@taskq/core';
import { checkOptions, integer, mustBe, realTimer, toError } from '@taskq/core/internal';
import { pack, receiveError, unpack, type Abort, type Notice } from './protocol.ts';
import { ThreadPool } from './thread-pool.ts';

export interface ThreadOptions {
  /**
   * The most threads that this handler uses. Each runs one job at a time, and further jobs wait.
   * @default the number of cores
   */
  threads?: number;
  /**
   * The limit on each thread's JavaScript heap. Buffers do not count toward it.
   * @default Node's limit
   */
  maxMemoryMb?: number;
}

/** How long a handler has to heed its signal. It is within the second that the consumer waits. */
const GRACE = 500;

/**
 * Returns a handler that runs the default export of a module in a pool of worker threads. A
 * timeout, a cancel or a stop first aborts the handler's signal, and then ends its thread.
 */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- only the caller knows the module's types
export function inThread<Args = unknown, Result = unknown>(
  module: URL | string,
  options?: ThreadOptions,
): (args: Args, ctx: Context) => Promise<Result> {
  const file = pathOf(module);
  const { threads = availableParallelism(), maxMemoryMb } = checkOptions('inThread', options, {
    threads: integer(1),
    maxMemoryMb: integer(1),
  });
  // A process that only adds jobs starts no thread.
  let pool: ThreadPool | undefined;
  return (args, ctx) =>
    run((pool ??= new ThreadPool(threads, maxMemoryMb)), file, args, ctx) as Promise<Result>;
}

function pathOf(module: unknown): string {
  const text = String(module);
  if (text.startsWith('file:')) return fileURLToPath(text);
  if (typeof module === 'string' && isAbsolute(module)) return module;
  throw mustBe(
    'inThread: the module',
    `an absolute path, or a URL as from new URL('./job.js', import.meta.url)`,
    module,
  );
}

/** A function cannot be sent to a thread, which makes its own `fail`. */
function withoutFail({ args, id, attempt, headers }: BatchItem): Omit<BatchItem, 'fail'> {
  return { args, id, attempt, headers };
}

async function run(
  pool: ThreadPool,
  file: string,
  args: unknown,
  ctx: Context & Partial<Pick<RunContext, 'log'>>,
): Promise<unknown> {
  const { id, task, queue, attempt, headers, addedAt, readyAt, signal, batch, group, priority } =
    ctx;
  signal.throwIfAborted();
  const items = batch && (args as BatchItem[]);
  const packed = pack(items?.map(withoutFail) ?? args, 'args');
  const context = { id, task, queue, attempt, headers, addedAt, readyAt, group, priority };
  const { port1: port, port2 } = new MessageChannel();
  const terminate = new AbortController();
  const state: { hasStarted: boolean; refusal?: Error; grace?: { cancel(): void } } = {
    hasStarted: false,
  };

  const hear = (notice: Notice): void => {
    try {
      if (notice.kind === 'started') state.hasStarted = true;
      else if (notice.kind === 'progress') void ctx.progress(unpack(notice.value));
      else if (notice.kind === 'log') void ctx.log?.(notice.text);
      else if (notice.kind === 'forward')
        ctx.forward(notice.queue, unpack(notice.options) as ForwardOptions);
      else items?.[notice.index]?.fail(receiveError(notice.error));
    } catch (error) {
      // Outside a thread, the call itself would have thrown this.
      state.refusal ??= toError(error);
    }
  };
  const hearRest = (): void => {
    for (let next; (next = receiveMessageOnPort(port));) hear(next.message as Notice);
  };
  const abort = (): void => {
    const { code, message } = signal.reason as TaskqError;
    hearRest();
    port.postMessage({ code, message } satisfies Abort);
    state.grace = realTimer(state.hasStarted ? GRACE : 0, () => terminate.abort());
  };
  port.on('message', hear);
  signal.addEventListener('abort', abort);

  try {
    const request = { file, args: packed, context, isBatch: items !== undefined, port: port2 };
    const reply = await pool.run(request, terminate.signal);
    hearRest();
    if (state.refusal) throw state.refusal;
    if ('error' in reply) throw receiveError(reply.error);
    // The work is done, so the run succeeds. The consumer reports this result if someone wants it.
    return 'result' in reply ? unpack(reply.result) : Symbol(reply.unstorable);
  } finally {
    signal.removeEventListener('abort', abort);
    state.grace?.cancel();
    port.close();
  }
}
