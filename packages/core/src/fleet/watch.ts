import { Alarm } from '../clock.ts';
import { toError } from '../errors.ts';
import { DAY, SECOND } from '../options/duration.ts';
import type { QueueRuntime } from '../runtime.ts';
import type { Envelope } from '../codec/envelope.ts';
import type { Fleet } from './fleet.ts';

/** As long as any backend keeps a message that nobody receives. */
const CANCEL_TTL = 30 * DAY;
const PAUSED = 'paused';

/** What travels on a queue's signal, as `kind:subject`. Its limits also send `slots`. */
type News = 'pause' | 'cancel' | 'dropped';

export interface Watcher {
  /** `paused` has changed. */
  pauseChanged(): void;
  cancelled(id: string): void;
  /** Slots of the worker limit may have come free. */
  slotsFreed(): void;
}

/** The time of each cancel, by id. */
class Cancellations extends Map<string, string> {
  /** An id of the user's may have been added again since, and then the message has a later stamp. */
  covers({ id, meta }: Envelope): boolean {
    return this.size > 0 && Number(this.get(id)) >= (meta.stamp ?? 0);
  }
}

/** Sends a queue's fleet-wide news, and follows it while this process has a consumer of the queue. */
export class Watch {
  /** Undefined until it has been read. */
  paused: boolean | undefined;
  /** On a backend that cannot remove a message by id: the ids to drop, and when each was cancelled. */
  readonly cancelled: Cancellations = new Cancellations();

  readonly #queue: QueueRuntime;
  readonly #fleet: Fleet;
  readonly #watchers = new Set<Watcher>();
  readonly #again: Alarm;
  #stopListening: (() => void) | undefined;
  /** Goes up with each change, so that an older read does not undo a newer one. */
  #version = 0;
  #lastCancel = 0;

  constructor(queue: QueueRuntime, fleet: Fleet) {
    this.#queue = queue;
    this.#fleet = fleet;
    this.#again = new Alarm(queue.factory.clock, () => void this.#read(true));
  }

  /** Returns the function that ends it. */
  join(watcher: Watcher): () => void {
    this.#watchers.add(watcher);
    if (!this.#stopListening) {
      this.#stopListening = this.#fleet.listen({
        message: (message) => this.#hear(message.toString()),
        resync: () => {
          void this.#read(true);
          this.#hear('slots');
        },
      });
      void this.#read(true);
    }
    return () => {
      if (!this.#watchers.delete(watcher) || this.#watchers.size > 0) return;
      this.#stopListening?.();
      this.#stopListening = this.paused = undefined;
      this.#again.cancel();
      this.cancelled.clear();
    };
  }

  async isPaused(): Promise<boolean> {
    return (await this.#fleet.record({ key: PAUSED })) !== undefined;
  }

  /** For a caller that does not follow the news. */
  async readCancellations(): Promise<Cancellations> {
    return new Cancellations(this.#usesMarks ? await this.#fleet.marks() : []);
  }

  /** The time, but after any cancel that this process has made in the same millisecond. */
  stamp(): number {
    return Math.max(this.#queue.factory.clock.now(), this.#lastCancel + 0.001);
  }

  async setPaused(paused: boolean): Promise<void> {
    await this.#fleet.record({
      key: PAUSED,
      value: paused ? Buffer.from('1') : null,
      ttl: Infinity,
    });
    // A consumer that is still reading has to learn the cancelled ids too.
    if (this.paused !== undefined) {
      this.#version++;
      this.#applyPause(paused);
    }
    await this.#announce('pause');
  }

  /** Tells this process first, so that nothing starts here after the caller has gone on. */
  async cancel(id: string): Promise<void> {
    const time = String((this.#lastCancel = this.stamp()));
    if (this.#usesMarks) await this.#fleet.mark({ name: id, value: time, ttl: CANCEL_TTL });
    this.#hear(`cancel:${time}:${id}`);
    await this.#announce('cancel', `${time}:${id}`);
  }

  /** The cancelled message has been dropped. */
  async forget(id: string): Promise<void> {
    if (!this.cancelled.delete(id)) return;
    await this.#fleet.mark({ name: id, value: '', ttl: 0 });
    await this.#announce('dropped', id);
  }

  #announce(news: News, subject = ''): Promise<void> {
    return this.#fleet.publish(Buffer.from(`${news}:${subject}`));
  }

  get #usesMarks(): boolean {
    return !this.#queue.store.backend.byId;
  }

  #hear(message: string): void {
    if (this.#watchers.size === 0) return;
    const [, kind, subject] = /^(\w+)(?::(.*))?$/s.exec(message) ?? [];
    if (kind === 'pause') void this.#read(this.paused === undefined);
    if (kind === 'slots') for (const watcher of this.#watchers) watcher.slotsFreed();
    if (kind === 'cancel') {
      const [, time = '', id = ''] = /^(.*?):(.*)$/s.exec(subject ?? '') ?? [];
      this.#applyCancel(id, time);
    }
    if (kind === 'dropped' && subject) this.cancelled.delete(subject);
  }

  async #read(everything: boolean): Promise<void> {
    const version = ++this.#version;
    try {
      const [paused, marks] = await Promise.all([
        this.isPaused(),
        everything && this.#usesMarks ? this.#fleet.marks() : undefined,
      ]);
      if (this.#watchers.size === 0) return;
      for (const [id, time] of marks ?? []) this.#applyCancel(id, time);
      if (version === this.#version) this.#applyPause(paused);
    } catch (error) {
      if (this.#watchers.size === 0) return;
      this.#queue.reporter.error(toError(error));
      this.#again.ringWithin(SECOND);
    }
  }

  #applyPause(paused: boolean): void {
    if (paused === this.paused) return;
    this.paused = paused;
    for (const watcher of this.#watchers) watcher.pauseChanged();
  }

  #applyCancel(id: string, time: string): void {
    if (this.#usesMarks) this.cancelled.set(id, time);
    for (const watcher of this.#watchers) watcher.cancelled(id);
  }
}
