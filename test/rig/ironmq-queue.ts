import { randomUUID } from 'node:crypto';
import { EventEmitter } from 'node:events';

export class Refusal extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export interface IronMessage {
  readonly id: string;
  readonly body: string;
  reserved_count: number;
  reservation_id?: string | undefined;
  /** Hidden until then, by a delay or a reservation. */
  hiddenUntil: number;
}

let nextId = 7_000_000_000_000_000_000n;

/** One pull queue of the IronMQ test server. */
export class IronQueue {
  settings: Record<string, unknown> = {
    type: 'pull',
    message_timeout: 60,
    message_expiration: 604_800,
  };
  readonly messages: Map<string, IronMessage> = new Map();
  readonly #changes = new EventEmitter().setMaxListeners(0);

  post(body: string, delay: number): string {
    const id = String(nextId++);
    this.messages.set(id, { id, body, reserved_count: 0, hiddenUntil: Date.now() + delay });
    this.#changes.emit('change');
    return id;
  }

  /** Like SQS, it goes on waiting when the client has left. */
  async reserve(count: number, timeout: number, wait: number): Promise<IronMessage[]> {
    for (const deadline = Date.now() + wait; ;) {
      const now = Date.now();
      const taken: IronMessage[] = [];
      let wakeAt = deadline;
      for (const message of this.messages.values()) {
        if (message.hiddenUntil > now) wakeAt = Math.min(wakeAt, message.hiddenUntil);
        else if (taken.push(this.hide(message, timeout)) === count) break;
      }
      if (taken.length > 0 || now >= deadline) return taken;
      await new Promise<void>((resolve) => {
        const wake = (): void => {
          clearTimeout(timer);
          this.#changes.off('change', wake);
          resolve();
        };
        const timer = setTimeout(wake, wakeAt - now).unref();
        this.#changes.on('change', wake);
      });
    }
  }

  /** Reserves or touches: both give a new reservation id, and raise the count. */
  hide(message: IronMessage, timeout: number): IronMessage {
    message.reserved_count++;
    return Object.assign(message, {
      reservation_id: randomUUID(),
      hiddenUntil: Date.now() + timeout,
    });
  }

  release(message: IronMessage, delay: number): void {
    Object.assign(message, { reservation_id: undefined, hiddenUntil: Date.now() + delay });
    this.#changes.emit('change');
  }

  held(id: unknown, reservation: unknown): IronMessage {
    if (typeof id !== 'string') throw new Refusal(400, 'An id must be a string');
    if (typeof reservation !== 'string') throw new Refusal(400, 'A reservation_id is required');
    const message = this.messages.get(id);
    if (!message) throw new Refusal(404, 'Message not found');
    if (message.reservation_id === reservation && message.hiddenUntil > Date.now()) return message;
    throw new Refusal(403, 'Reservation has timed out');
  }
}
