import { Alarm } from '../clock.ts';
import type { SlotGrant, SlotRequest } from '../coordinator.ts';
import { toError } from '../errors.ts';
import { retryPause } from '../store/caller.ts';
import type { GateHost } from './gate.ts';

/** For this long a granted slot passes from one job to the next without asking again. */
const REUSE = 50;
/** Freed slots are announced. This finds those of a process that died. */
const POLL = 500;

export interface SlotSource {
  readonly request: Pick<SlotRequest, 'key' | 'holder' | 'limit' | 'lease'>;
  sync(request: SlotRequest): Promise<SlotGrant>;
  /** Tells the other holders to ask again. */
  announce(): void;
}

/** Holds leased slots of a fleet-wide concurrency limit, for as long as handlers run in them. */
export class SlotGate {
  readonly #source: SlotSource;
  readonly #host: GateHost;
  readonly #alarm: Alarm;
  #running = 0;
  #waiting = 0;
  /** What the coordinator has down for this holder. */
  #held = 0;
  #wanted = 0;
  #allowed = 0;
  #usableUntil = 0;
  #syncBy = Infinity;
  /** The last answer was no, and nothing has been freed since. */
  #refused = false;
  /** Whether a job has started since the last answer. */
  #used = false;
  #freedMeanwhile = false;
  #syncing: Promise<void> | undefined;
  #failures = 0;
  #closed = false;

  constructor(source: SlotSource, host: GateHost) {
    this.#source = source;
    this.#host = host;
    this.#alarm = new Alarm(host.clock, () => this.#review(host.clock.now()));
  }

  /** Nothing is held, asked for or still to be given back. */
  get isIdle(): boolean {
    return this.#running + this.#waiting + this.#held + this.#wanted === 0 && !this.#syncing;
  }

  get isHolding(): boolean {
    return this.#held > this.#running;
  }

  get isBlocked(): boolean {
    const refused = this.#wanted > this.#held && this.#running >= this.#allowed;
    return refused || this.#failures > 0 || this.#running >= this.#source.request.limit;
  }

  isOpen(now: number): boolean {
    return this.#running < this.#allowed && now < this.#usableUntil;
  }

  want(count: number, now: number): void {
    this.#waiting = count;
    this.#review(now);
  }

  enter(): void {
    this.#running++;
    this.#used = true;
    this.#waiting = Math.max(0, this.#waiting - 1);
  }

  /** Follow it with `want`, which gives the slot back unless another job needs it. */
  leave(): void {
    this.#running--;
  }

  freed(): void {
    this.#refused = false;
    this.#freedMeanwhile = true;
    this.#review(this.#host.clock.now());
  }

  /** Gives everything back. It never rejects. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#alarm.cancel();
    await this.#syncing;
    if (this.#held + this.#wanted > 0) await this.#sync(0, 0);
  }

  #review(now: number): void {
    if (this.#syncing || this.#closed) return;
    const wanted = Math.max(
      this.#running,
      Math.min(this.#running + this.#waiting, this.#source.request.limit),
    );
    // A slot is kept for the next job only if there was a last one.
    if (!this.#used && this.#waiting === 0) this.#usableUntil = 0;
    const usable = now < this.#usableUntil;
    const needsMore = wanted > this.#held && !this.#refused;
    const needsLess = !usable && (this.#running < this.#held || wanted < this.#wanted);
    if (now >= this.#syncBy || (this.#failures === 0 && (needsMore || needsLess))) {
      // Usable slots may be entered while the request is on its way.
      const busy = usable ? Math.max(this.#running, this.#allowed) : this.#running;
      this.#syncing = this.#sync(busy, Math.max(busy, wanted)).then(() => {
        this.#syncing = undefined;
        if (this.#closed || this.#wanted === 0) this.#alarm.cancel();
        else this.#alarm.ringBy(Math.min(this.#usableUntil || Infinity, this.#syncBy));
        this.#host.changed();
      });
    } else if (this.#wanted > 0) {
      this.#alarm.ringBy(usable ? this.#usableUntil : this.#syncBy);
    }
  }

  async #sync(busy: number, wanted: number): Promise<void> {
    const { clock } = this.#host;
    const { request } = this.#source;
    const askedAt = clock.now();
    this.#freedMeanwhile = false;
    try {
      const { allowed, contended } = await this.#source.sync({
        ...request,
        busy,
        wanted,
        patience: 6 * POLL,
      });
      const held = Math.max(busy, allowed);
      if (contended && (held < this.#held || wanted < this.#wanted)) this.#source.announce();
      [this.#held, this.#wanted, this.#allowed, this.#failures] = [held, wanted, allowed, 0];
      this.#noteAnswer(askedAt);
    } catch (error) {
      // It may have been applied, so it has to be taken back later.
      this.#wanted = Math.max(this.#wanted, wanted, 1);
      this.#usableUntil = 0;
      this.#syncBy = clock.now() + retryPause(++this.#failures);
      if (!this.#closed) this.#host.report(toError(error));
    }
  }

  #noteAnswer(askedAt: number): void {
    const { lease } = this.#source.request;
    const inLine = this.#held < this.#wanted;
    this.#refused = inLine && !this.#freedMeanwhile;
    this.#used = false;
    // On a slow link it must last until another limit has been asked.
    const now = this.#host.clock.now();
    this.#usableUntil = Math.min(now + Math.max(REUSE, 4 * (now - askedAt)), askedAt + lease / 2);
    this.#syncBy =
      this.#wanted === 0 ? Infinity : askedAt + Math.min(lease / 4, inLine ? POLL : Infinity);
  }
}
