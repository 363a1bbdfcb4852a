import type { Call } from '@taskq/core';
import { noop, realTimer } from '@taskq/core/internal';
import { within } from './connection/deadline.ts';
import type { Notifications } from './notifications.ts';

/** In ms. With notifications, polling only finds what they do not announce, such as an ended lease. */
const INTERVAL = { withNotifications: 1000, without: 200 };
const TIMEOUT = 4000;

/** Calls a function again and again, and never twice at once, for as long as it has something to ask. */
export class Poller {
  readonly #notifications: Pick<Notifications, 'isLive'>;
  readonly #isNeeded: () => boolean;
  readonly #poll: (call: Call) => Promise<void>;
  #timer: { cancel(): void } | undefined;
  #isPolling = false;
  #isHurried = false;
  #isClosed = false;

  constructor(
    notifications: Pick<Notifications, 'isLive'>,
    isNeeded: () => boolean,
    poll: (call: Call) => Promise<void>,
  ) {
    this.#notifications = notifications;
    this.#isNeeded = isNeeded;
    this.#poll = poll;
  }

  /** Call it when `isNeeded` has become true. */
  start(): void {
    if (this.#timer || this.#isPolling || this.#isClosed) return;
    const interval = this.#notifications.isLive ? INTERVAL.withNotifications : INTERVAL.without;
    this.#timer = realTimer(interval, () => this.hurry());
  }

  /** Polls at once, or again after the poll that is under way. */
  hurry(): void {
    this.#isHurried = true;
    if (!this.#isPolling) void this.#run();
  }

  close(): void {
    this.#isClosed = true;
    this.#timer?.cancel();
  }

  async #run(): Promise<void> {
    this.#timer?.cancel();
    this.#timer = undefined;
    this.#isPolling = true;
    while (this.#isHurried && this.#isNeeded() && !this.#isClosed) {
      this.#isHurried = false;
      await within(TIMEOUT, this.#poll).catch(noop);
    }
    this.#isPolling = false;
    if (this.#isNeeded()) this.start();
  }
}
