import { createHash, randomUUID } from 'node:crypto';

const DEDUPLICATION_WINDOW = 300_000;
const RECEIPT_PREFIX = 'fifo-';

export interface MessageAttribute {
  DataType: string;
  StringValue?: string;
  BinaryValue?: string;
}

export interface Content {
  readonly body: string;
  readonly attributes: Record<string, MessageAttribute>;
  readonly groupId: string;
  readonly deduplicationId: string;
}

export interface Sent {
  readonly id: string;
  readonly sequence: number;
  readonly sentAt: number;
}

export interface Delivery extends Content, Sent {
  readonly receipt: string;
  readonly receives: number;
  readonly firstReceivedAt: number;
}

interface Message extends Content, Sent {
  receives: number;
  firstReceivedAt?: number;
}

interface Group {
  readonly id: string;
  /** Oldest first. Those in flight stay, so that they come back in their place. */
  readonly messages: Set<Message>;
  inFlight: number;
}

interface Flight {
  readonly message: Message;
  readonly group: Group;
  timer?: NodeJS.Timeout;
}

/** An error of the SQS API. */
export class Refusal extends Error {
  readonly code: string;

  constructor(message: string, code = 'InvalidParameterValue') {
    super(message);
    this.code = code;
  }
}

export function digest(algorithm: 'md5' | 'sha256', text: string): string {
  return createHash(algorithm).update(text).digest('hex');
}

/** The messages of one FIFO queue. Visibility runs on real time, as on fauxqs's standard queues. */
export class FifoQueue {
  readonly settings: Record<string, string> = {};

  readonly #now: () => number;
  readonly #groups = new Map<string, Group>();
  /** Groups with nothing in flight, so that a receive never walks over blocked ones. */
  readonly #ready = new Set<Group>();
  readonly #flights = new Map<string, Flight>();
  /** Receipts that still held their message when it was deleted or purged. */
  readonly #spent = new Set<string>();
  readonly #sent = new Map<string, Sent>();
  readonly #delays = new Set<NodeJS.Timeout>();
  readonly #polls = new Set<() => void>();
  #sequence = 0;
  #size = 0;

  constructor(now: () => number) {
    this.#now = now;
  }

  get counts(): Record<string, number> {
    return {
      ApproximateNumberOfMessages: this.#size - this.#flights.size,
      ApproximateNumberOfMessagesNotVisible: this.#flights.size,
      ApproximateNumberOfMessagesDelayed: this.#delays.size,
    };
  }

  send(content: Content): Sent {
    const scope = this.settings.DeduplicationScope === 'messageGroup' ? content.groupId : '';
    const key = `${scope} ${content.deduplicationId}`;
    const first = this.#sent.get(key);
    if (first && this.#now() - first.sentAt < DEDUPLICATION_WINDOW) return first;

    const sent = { id: randomUUID(), sequence: ++this.#sequence, sentAt: this.#now() };
    this.#sent.set(key, sent);
    const message = { ...content, ...sent, receives: 0 };
    const delay = Number(this.settings.DelaySeconds ?? 0);
    if (delay > 0) {
      const timer = setTimeout(() => {
        this.#delays.delete(timer);
        this.#append(message);
        this.wake();
      }, delay * 1000);
      this.#delays.add(timer);
    } else this.#append(message);
    return sent;
  }

  /** As on AWS, a poll goes on when its client has gone, and swallows what comes next. */
  async receive(limit: number, visibility: number, wait: number): Promise<Delivery[]> {
    if (this.#ready.size > 0 || wait === 0) return this.#take(limit, visibility);
    return new Promise((resolve) => {
      const answer = (): void => {
        clearTimeout(timer);
        this.#polls.delete(answer);
        resolve(this.#take(limit, visibility));
      };
      const timer = setTimeout(answer, wait * 1000);
      this.#polls.add(answer);
    });
  }

  delete(receipt: string): void {
    if (this.#spent.has(receipt)) return;
    const flight = this.#flightOf(receipt);
    flight.group.messages.delete(flight.message);
    this.#size--;
    this.#spent.add(receipt);
    this.#land(receipt, flight);
  }

  changeVisibility(receipt: string, seconds: number): void {
    if (this.#spent.has(receipt))
      throw new Refusal(
        `Value ${receipt} for parameter ReceiptHandle is invalid. Reason: Message does not exist or is not available for visibility timeout change.`,
      );
    this.#hide(receipt, this.#flightOf(receipt), seconds);
  }

  /** Left to the caller, so that a poll sees the whole of a batch and not just its first entry. */
  wake(): void {
    for (const answer of this.#polls) {
      if (this.#ready.size === 0) return;
      answer();
    }
  }

  purge(): void {
    for (const [receipt, { timer }] of this.#flights) {
      clearTimeout(timer);
      this.#spent.add(receipt);
    }
    for (const timer of this.#delays) clearTimeout(timer);
    for (const held of [this.#flights, this.#delays, this.#groups, this.#ready]) held.clear();
    this.#size = 0;
  }

  close(): void {
    this.purge();
    for (const answer of this.#polls) answer();
  }

  #append(message: Message): void {
    const id = message.groupId;
    const group = this.#groups.get(id) ?? { id, messages: new Set(), inFlight: 0 };
    this.#groups.set(id, group);
    group.messages.add(message);
    this.#size++;
    if (group.inFlight === 0) this.#ready.add(group);
  }

  #take(limit: number, visibility: number): Delivery[] {
    const taken: Flight[] = [];
    for (const group of this.#ready) {
      if (taken.length === limit) break;
      this.#ready.delete(group);
      for (const message of group.messages) {
        group.inFlight++;
        if (taken.push({ message, group }) === limit) break;
      }
    }
    // Apart from the loop above, which would meet a group again if the visibility is 0.
    return taken.map((flight) => {
      const { message } = flight;
      const receipt = RECEIPT_PREFIX + randomUUID();
      const firstReceivedAt = (message.firstReceivedAt ??= this.#now());
      message.receives++;
      this.#flights.set(receipt, flight);
      this.#hide(receipt, flight, visibility);
      return { ...message, receipt, firstReceivedAt };
    });
  }

  #hide(receipt: string, flight: Flight, seconds: number): void {
    if (seconds === 0) {
      this.#land(receipt, flight);
      return;
    }
    clearTimeout(flight.timer);
    flight.timer = setTimeout(() => {
      this.#land(receipt, flight);
      this.wake();
    }, seconds * 1000);
  }

  #land(receipt: string, { group, timer }: Flight): void {
    clearTimeout(timer);
    this.#flights.delete(receipt);
    if (--group.inFlight > 0) return;
    if (group.messages.size > 0) this.#ready.add(group);
    else this.#groups.delete(group.id);
  }

  #flightOf(receipt: string): Flight {
    const flight = this.#flights.get(receipt);
    if (flight) return flight;
    if (!receipt.startsWith(RECEIPT_PREFIX))
      throw new Refusal(
        `The input receipt handle "${receipt}" is not a valid receipt handle.`,
        'ReceiptHandleIsInvalid',
      );
    throw new Refusal(
      `Value ${receipt} for parameter ReceiptHandle is invalid. Reason: The receipt handle has expired.`,
    );
  }
}
