import type { QueueEvent, QueueEvents } from '../model/queue-events.ts';
import { Deque } from '../util/deque.ts';

/** A reader that is further behind than this loses the oldest events. */
const MOST_UNREAD = 10_000;

const DONE = { done: true, value: undefined } as const;

/** A message that is forwarded to its own queue runs there again. */
function isLast(event: QueueEvent): boolean {
  if (event.type === 'completed') return event.forwardedTo !== event.queue;
  return event.type === 'failed' || event.type === 'cancelled';
}

/** The events of one call of `queue.events`, until its caller reads them. */
export class EventStream implements QueueEvents {
  /** Undefined if it is for all messages. */
  readonly id: string | undefined;
  readonly ready: Promise<void>;
  readonly markReady: () => void;
  /** How many events of runs it has been given. */
  received = 0;

  readonly #queue: string;
  readonly #ending = new AbortController();
  readonly #unread = new Deque<QueueEvent>();
  readonly #readers = new Deque<(result: IteratorResult<QueueEvent>) => void>();
  #hasOverflowed = false;

  constructor(queue: string, id: string | undefined) {
    this.#queue = queue;
    this.id = id;
    let markReady = (): void => undefined;
    this.ready = new Promise((resolve) => (markReady = resolve));
    this.markReady = markReady;
  }

  /** Aborts when it takes no more events. */
  get ended(): AbortSignal {
    return this.#ending.signal;
  }

  push(event: QueueEvent): void {
    if (this.ended.aborted) return;
    if (event.type !== 'missed') this.received++;
    const reader = this.#readers.shift();
    if (reader) reader({ done: false, value: event });
    else this.#unread.push(event);
    if (this.#unread.length > MOST_UNREAD) {
      this.#unread.shift();
      this.#hasOverflowed = true;
    }
    if (this.id !== undefined && isLast(event)) this.end();
  }

  noteMissed(): void {
    if (this.#unread.at(this.#unread.length - 1)?.type !== 'missed') this.push(this.#missed());
  }

  /** What is unread can still be read. */
  end(): void {
    this.#ending.abort();
    this.markReady();
    for (const reader of this.#readers.cut()) reader(DONE);
  }

  next(): Promise<IteratorResult<QueueEvent>> {
    const value = this.#hasOverflowed ? this.#missed() : this.#unread.shift();
    this.#hasOverflowed = false;
    if (value) return Promise.resolve({ done: false, value });
    if (this.ended.aborted) return Promise.resolve(DONE);
    return new Promise((resolve) => this.#readers.push(resolve));
  }

  return(): Promise<IteratorResult<QueueEvent>> {
    this.#unread.cut();
    this.#hasOverflowed = false;
    this.end();
    return Promise.resolve(DONE);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  #missed(): QueueEvent {
    return { type: 'missed', queue: this.#queue };
  }
}
