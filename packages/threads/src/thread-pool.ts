import { TaskqError } from '@taskq/core';
import { messageOf } from '@taskq/core/internal';
import { Piscina } from 'piscina';
import type { Reply, Request } from './protocol.ts';

const IDLE_TIMEOUT = 60_000;

/** The threads of one handler. They start on demand, and end when they have been idle for a minute. */
export class ThreadPool {
  readonly #piscina: Piscina<Request, Reply>;
  /** Piscina starts no thread for a task in its own queue when one ends, so the waiting is done here. */
  readonly #waiting: (() => void)[] = [];
  #free: number;

  constructor(threads: number, maxMemoryMb: number | undefined) {
    this.#free = threads;
    this.#piscina = new Piscina<Request, Reply>({
      filename: new URL('./thread.js', import.meta.url).href,
      minThreads: 0,
      maxThreads: threads,
      idleTimeout: IDLE_TIMEOUT,
      // Otherwise an idle thread is blocked, and the connections that its module keeps would time out.
      atomics: 'disabled',
      resourceLimits: maxMemoryMb ? { maxOldGenerationSizeMb: maxMemoryMb } : undefined,
    }).on('error', (error: unknown) =>
      process.emitWarning(`An idle thread of taskq ended: ${messageOf(error)}`),
    );
  }

  /** `terminate` ends the wait for a thread, or the thread. */
  async run(request: Request, terminate: AbortSignal): Promise<Reply> {
    await this.#takeThread(terminate);
    try {
      return await this.#piscina.run(request, { transferList: [request.port], signal: terminate });
    } catch (cause) {
      throw new TaskqError('CRASHED', `The handler's thread ended: ${messageOf(cause)}`, { cause });
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#free++;
    }
  }

  async #takeThread(terminate: AbortSignal): Promise<void> {
    if (this.#free > 0) {
      this.#free--;
      return;
    }
    await new Promise<void>((resolve, reject) => {
      this.#waiting.push(resolve);
      terminate.addEventListener('abort', () => {
        const place = this.#waiting.indexOf(resolve);
        if (place >= 0) this.#waiting.splice(place, 1);
        reject(terminate.reason as Error);
      });
    });
  }
}
