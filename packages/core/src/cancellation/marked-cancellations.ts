import type { Envelope } from '../codec/envelope.ts';
import { DAY } from '../model/options/duration.ts';
import { splitSignal } from '../store/subscription.ts';
import { Cancellations } from './cancellations.ts';

/** As long as any backend keeps a message that nobody receives. */
const MARK_TTL = 30 * DAY;

/** For a store that cannot remove a message: a mark tells whoever receives it to drop it. */
export class MarkedCancellations extends Cancellations {
  /** The time of each cancel, by id. */
  readonly #marks = new Map<string, string>();
  #loaded = false;
  #lastCancel = 0;

  override isCurrent(): boolean {
    return this.#loaded || !this.subscription;
  }

  override async cancel(id: string): Promise<void> {
    const scope = this.coordinator.require('cancel');
    const time = (this.#lastCancel = this.#now());
    await scope.mark({ name: id, value: String(time), ttl: MARK_TTL });
    await super.cancel(id, time);
  }

  override covers(envelope: Envelope): boolean {
    return this.#marks.size > 0 && isCovered(this.#marks, envelope);
  }

  override async snapshot(): Promise<(envelope: Envelope) => boolean> {
    const marks = (await this.coordinator.scope?.marks()) ?? new Map<string, string>();
    return (envelope) => isCovered(marks, envelope);
  }

  override stamp(): number | undefined {
    return this.coordinator.scope && this.#now();
  }

  override async dropped(id: string): Promise<void> {
    const { scope } = this.coordinator;
    if (!scope || !this.#marks.delete(id)) return;
    await scope.mark({ name: id, value: '', ttl: 0 });
    await scope.publish(Buffer.from(`dropped:${id}`));
  }

  protected override async load(): Promise<void> {
    const marks = await this.coordinator.require('cancel').marks();
    if (!this.subscription?.isActive) return;
    for (const [id, time] of marks) this.hear('cancel', `${time}:${id}`);
    if (this.#loaded) return;
    this.#loaded = true;
    for (const listener of this.subscription.listeners) listener.loaded();
  }

  protected override unload(): void {
    this.#marks.clear();
    this.#loaded = false;
  }

  protected override hear(kind: string, subject: string): void {
    if (!this.subscription?.isActive) return;
    if (kind === 'dropped') this.#marks.delete(subject);
    if (kind !== 'cancel') return;
    const [time, id] = splitSignal(subject);
    this.#marks.set(id, time);
    super.hear(kind, subject);
  }

  /** The time, but after any cancel that this process has made in the same millisecond. */
  #now(): number {
    return Math.max(this.clock.now(), this.#lastCancel + 0.001);
  }
}

/** An id of the user's may have been added again since, and then the message has a later stamp. */
function isCovered(marks: Map<string, string>, { id, meta }: Envelope): boolean {
  return Number(marks.get(id)) >= (meta.stamp ?? 0);
}
