import type { Adapter, Backend, Delivery, NewMessage, Release } from '@taskq/core';
import { storedNamesOf } from '@taskq/core/internal';
import type { Ledger } from './ledger.ts';
import { numberIn, type Message, type ProcessRecord } from './records.ts';

type Method = (...args: unknown[]) => unknown;

/** More calls than this with no time passing are a loop that would never end. */
const MOST_CALLS_AT_ONCE = 200_000;

/** Counts the calls to the backend and its coordinator, and tells the ledger where messages are. */
export class BackendWatch {
  calls = 0;
  readonly #ledger: Ledger;
  readonly #liveQueues: ReadonlySet<unknown>;
  #instant = { time: 0, callsBefore: 0 };

  constructor(ledger: Ledger) {
    this.#ledger = ledger;
    this.#liveQueues = new Set(ledger.mix.queues.flatMap(({ name }) => storedNamesOf(name)));
  }

  /** Without a process, it is for a factory that only adds and inspects. */
  wrap(adapter: Adapter<Backend>, process?: ProcessRecord): Adapter<Backend> {
    return { open: (context) => this.#intercept(adapter.open(context), process) };
  }

  #intercept<T extends object>(target: T, process: ProcessRecord | undefined): T {
    const parts = new Map<string | symbol, unknown>();
    const wrap = (key: string, value: unknown): unknown => {
      if (key === 'limits' || !(value instanceof Object)) return value;
      if (typeof value !== 'function') return this.#intercept(value, process);
      return (...args: unknown[]) => {
        if (!this.#count()) return new Promise(() => undefined);
        const result = (value as Method).apply(target, args);
        if (this.#liveQueues.has(args[0])) this.#note(key, args[1], result, process);
        return result;
      };
    };
    return new Proxy(target, {
      get(_, key) {
        if (!parts.has(key)) parts.set(key, wrap(String(key), Reflect.get(target, key)));
        return parts.get(key);
      },
    });
  }

  #count(): boolean {
    const { now } = this.#ledger;
    if (now > this.#instant.time) this.#instant = { time: now, callsBefore: this.calls };
    if (this.calls - this.#instant.callsBefore < MOST_CALLS_AT_ONCE) return ++this.calls > 0;
    this.#ledger.report('Rule 6: calls go on without end', `${MOST_CALLS_AT_ONCE} in one instant`);
    return false;
  }

  #note(method: string, items: unknown, result: unknown, process?: ProcessRecord): void {
    const ledger = this.#ledger;
    // The coordinator's counters have an `add` too, which takes no list.
    if (method === 'add' && Array.isArray(items)) {
      for (const { body, delay } of items as NewMessage[]) {
        const message = this.#messageIn(body);
        message.copies++;
        ledger.stored(message, delay);
      }
    } else if (method === 'release') {
      // A parked message waits for its limit and not for a time, so it is never excused.
      for (const { delivery, delay, line } of items as Release[])
        ledger.stored(this.#messageIn(delivery.body), line === undefined ? delay : 0);
    } else if (method === 'delete') {
      for (const delivery of items as Delivery[])
        ledger.deleted(this.#messageIn(delivery.body), delivery);
    } else if (method === 'bury') {
      for (const { delivery } of items as { delivery: Delivery }[])
        ledger.deleted(this.#messageIn(delivery.body), delivery);
    } else if (method === 'reserve' && process) {
      void (result as Promise<Delivery[]>).then((deliveries) => {
        for (const delivery of deliveries)
          ledger.received(this.#messageIn(delivery.body), process, delivery);
      });
    }
  }

  #messageIn(body: Buffer): Message {
    return this.#ledger.message(numberIn(body.toString('latin1')));
  }
}
