import { SECOND } from '../model/options/duration.ts';
import type { JobNews } from '../model/queue-events.ts';
import { Alarm } from '../util/alarm.ts';
import { Pulse } from '../util/async.ts';
import { Audience, type AudienceParts } from './audience.ts';
import type { EventListeners } from './event-listeners.ts';
import { encodeNotice, packEvent, type PackedEvent } from './event-wire.ts';

/** Events that wait to learn whether anyone listens, and the bytes of those that wait to be sent. */
const MOST = { undecided: 1000, unsentBytes: 32 * 1024 * 1024 };

export interface EventPublisherParts extends Omit<AudienceParts, 'onRead'> {
  readonly local: Pick<EventListeners, 'wants' | 'deliver'>;
}

/** Sends a queue's events to those who listen for them. A job never waits for that, or fails by it. */
export class EventPublisher {
  readonly #parts: EventPublisherParts;
  readonly #audience: Audience;
  readonly #undecided: PackedEvent[] = [];
  readonly #idle = new Pulse();
  readonly #lossReport: Alarm;
  #hasLostUndecided = false;
  /** Listeners have yet to be told of a loss. */
  #hasLost = false;
  #unsentBytes = 0;
  #serial = 0;
  #followers = 0;

  constructor(parts: EventPublisherParts) {
    this.#parts = parts;
    this.#audience = new Audience({ ...parts, onRead: (isLate) => this.#decide(isLate) });
    this.#lossReport = new Alarm(parts.clock, () => this.#reportLoss());
  }

  /** For as long as a consumer runs. Returns the function that ends it. */
  follow(): () => void {
    const unfollow = this.#audience.follow();
    this.#followers++;
    return () => {
      unfollow();
      if (--this.#followers === 0) this.#lossReport.cancel();
    };
  }

  /** Ask this before making the event, so that a queue without listeners makes none. */
  wants(id: string): boolean {
    return this.#audience.mayWant(id) || this.#parts.local.wants(id);
  }

  publish(event: JobNews): void {
    const { local } = this.#parts;
    const packed = packEvent(event);
    local.deliver(packed);
    if (!this.#audience.mayWant(event.id)) return;
    if (this.#audience.isKnown) this.#send(packed);
    else if (this.#undecided.length < MOST.undecided) this.#undecided.push(packed);
    else this.#hasLostUndecided = true;
  }

  /** Resolves once the events so far have been sent, or given up on. */
  async flush(): Promise<void> {
    if (this.#undecided.length > 0) await this.#audience.whenRead();
    this.#reportLoss();
    if (this.#unsentBytes > 0) await this.#idle.next();
  }

  #decide(isLate: boolean): void {
    for (const packed of this.#undecided.splice(0))
      if (this.#audience.mayWant(packed.fields.id)) this.#send(packed);
    if (isLate || (this.#hasLostUndecided && !this.#audience.isEmpty)) this.#send(undefined);
    this.#hasLostUndecided = false;
  }

  /** Without an event, it says that some were lost. */
  #send(event: PackedEvent | undefined): void {
    const { eventScope, origin } = this.#parts;
    if (event) this.#reportLoss();
    const notice = encodeNotice({ origin, serial: ++this.#serial, event });
    if (this.#unsentBytes > MOST.unsentBytes) return this.#noteLoss();
    this.#unsentBytes += notice.length;
    void eventScope
      .publish(notice)
      .catch(() => this.#noteLoss())
      .then(() => {
        if ((this.#unsentBytes -= notice.length) === 0) this.#idle.fire();
      });
  }

  /** The next event reports it, but none may come. */
  #noteLoss(): void {
    this.#hasLost = true;
    if (this.#followers > 0) this.#lossReport.ringWithin(SECOND);
  }

  #reportLoss(): void {
    if (!this.#hasLost) return;
    this.#hasLost = false;
    if (!this.#audience.isEmpty) this.#send(undefined);
  }
}
