import { SECOND } from '../model/options/duration.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { CoordinatorScope } from '../store/coordinator-scope.ts';
import { Alarm } from '../util/alarm.ts';
import { noop } from '../util/async.ts';
import { getOrCreate } from '../util/collections.ts';
import { EventStream } from './event-stream.ts';
import {
  decodeNotice,
  JOINED,
  LEFT,
  unpackEvent,
  type ListenerNews,
  type PackedEvent,
} from './event-wire.ts';

/** Workers stop publishing for a listener whose process has died once its mark has expired. */
const MARK = { ttl: 60 * SECOND, renewEvery: 20 * SECOND };
const MOST_ORIGINS = 10_000;

export interface EventListenersParts {
  readonly queueScope: CoordinatorScope;
  readonly eventScope: CoordinatorScope;
  readonly origin: string;
  readonly clock: MonotonicClock;
}

/** The streams that this process has open on one queue. It tells the workers of them, and feeds them. */
export class EventListeners {
  readonly #parts: EventListenersParts;
  readonly #names = new Map<EventStream, string>();
  /** Those of all messages are under ''. */
  readonly #byId = new Map<string, Set<EventStream>>();
  readonly #lastSerials = new Map<string, number>();
  readonly #renewal: Alarm;
  #opened = 0;
  #stopListening: (() => void) | undefined;
  #isSubscribed = false;
  #leaving: Promise<unknown> = Promise.resolve();

  constructor(parts: EventListenersParts) {
    this.#parts = parts;
    this.#renewal = new Alarm(parts.clock, () => this.#announceAll());
  }

  wants(id: string): boolean {
    return this.#byId.size > 0 && (this.#byId.has('') || this.#byId.has(id));
  }

  open(id: string | undefined): EventStream {
    const { queueScope, eventScope, origin } = this.#parts;
    const stream = new EventStream(queueScope.name, id);
    this.#names.set(stream, `${origin}.${++this.#opened}`);
    getOrCreate(this.#byId, id ?? '', () => new Set()).add(stream);
    stream.ended.addEventListener('abort', () => this.#remove(stream));
    if (this.#isSubscribed) void this.#announce(stream);
    this.#stopListening ??= eventScope.listen({
      message: (bytes) => this.#hear(bytes),
      resync: () => {
        if (this.#isSubscribed) this.#noteMissed();
        this.#isSubscribed = true;
        this.#announceAll();
      },
    });
    return stream;
  }

  deliver(event: PackedEvent): void {
    const { id: own, type } = event.fields;
    for (const id of type === 'cancelled' ? [own] : ['', own]) {
      for (const stream of this.#byId.get(id) ?? []) stream.push(unpackEvent(event));
    }
  }

  /** Ends all streams, and resolves once the workers have been told. It never rejects. */
  close(): Promise<unknown> {
    for (const stream of this.#names.keys()) stream.end();
    return this.#leaving;
  }

  #hear(bytes: Buffer): void {
    const notice = decodeNotice(bytes);
    // The events of this process have come directly.
    if (!notice || notice.origin === this.#parts.origin) return;
    const { origin, serial, event } = notice;
    const last = this.#lastSerials.get(origin) ?? serial - 1;
    if (serial <= last) return;
    if (this.#lastSerials.size >= MOST_ORIGINS) this.#lastSerials.clear();
    this.#lastSerials.set(origin, serial);
    if (!event || serial > last + 1) this.#noteMissed();
    if (event) this.deliver(event);
  }

  #noteMissed(): void {
    for (const stream of this.#names.keys()) stream.noteMissed();
  }

  #announceAll(): void {
    this.#renewal.cancel();
    this.#renewal.ringWithin(MARK.renewEvery);
    for (const stream of this.#names.keys()) void this.#announce(stream);
  }

  /** The mark is for workers that start later, and the signal for those that are running. */
  async #announce(stream: EventStream): Promise<void> {
    const { queueScope, eventScope } = this.#parts;
    const news: ListenerNews = [this.#names.get(stream) ?? '', stream.id ?? ''];
    try {
      await eventScope.mark({ name: news[0], value: news[1], ttl: MARK.ttl });
      if (this.#names.has(stream)) await queueScope.publish(signalOf(JOINED, news));
      stream.markReady();
    } catch {
      stream.noteMissed();
      if (this.#names.size > 0) this.#renewal.ringWithin(SECOND);
    }
  }

  #remove(stream: EventStream): void {
    const { queueScope, eventScope } = this.#parts;
    const [name, id] = [this.#names.get(stream) ?? '', stream.id ?? ''];
    this.#names.delete(stream);
    this.#byId.get(id)?.delete(stream);
    if (this.#byId.get(id)?.size === 0) this.#byId.delete(id);
    const leaving = eventScope
      .mark({ name, value: '', ttl: 0 })
      .then(() => queueScope.publish(signalOf(LEFT, [name, id])))
      .catch(noop);
    this.#leaving = this.#leaving.then(() => leaving);
    if (this.#names.size > 0) return;
    this.#stopListening?.();
    this.#stopListening = undefined;
    this.#isSubscribed = false;
    this.#renewal.cancel();
    this.#lastSerials.clear();
  }
}

function signalOf(kind: string, news: ListenerNews): Buffer {
  return Buffer.from(`${kind}:${news.join(' ')}`);
}
