// The program of each thread.
import { TaskqError, type BatchItem, type Handler, type RunContext } from '@taskq/core';
import { callback, getOrCreate, messageOf, text, toLogLine } from '@taskq/core/internal';
import { loadDefaultExport } from './load-module.ts';
import {
  pack,
  sendError,
  unpack,
  type Abort,
  type Notice,
  type Reply,
  type Request,
} from './protocol.ts';

const handlers = new Map<string, Promise<unknown>>();

export default async function run(request: Request): Promise<Reply> {
  const { file, port, isBatch } = request;
  const tell = (notice: Notice): void => port.postMessage(notice);
  const controller = new AbortController();
  port.once('message', ({ code, message }: Abort) =>
    controller.abort(new TaskqError(code, message)),
  );
  tell({ kind: 'started' });

  const ctx: RunContext = {
    ...request.context,
    signal: controller.signal,
    progress(value) {
      tell({ kind: 'progress', value: pack(value, 'progress') });
      return Promise.resolve();
    },
    log(line) {
      tell({ kind: 'log', text: toLogLine(line) });
      return Promise.resolve();
    },
    forward(queue, options) {
      const name = text(queue, "forward: in a thread, the queue's name");
      tell({ kind: 'forward', queue: name, options: pack(options, 'options') });
    },
  };
  const withFail = (item: BatchItem, index: number): BatchItem => ({
    ...item,
    fail: (error) => tell({ kind: 'item failed', index, error: sendError(error) }),
  });

  try {
    const exported = await getOrCreate(handlers, file, () => loadDefaultExport(file));
    const handler = callback<Handler>()(exported, `The default export of ${file}`);
    const args = unpack(request.args);
    controller.signal.throwIfAborted();
    return replyWith(await handler(isBatch ? (args as BatchItem[]).map(withFail) : args, ctx));
  } catch (error) {
    return { error: sendError(error) };
  }
}

function replyWith(result: unknown): Reply {
  try {
    return { result: pack(result, 'result') };
  } catch (error) {
    return { unstorable: messageOf(error) };
  }
}
