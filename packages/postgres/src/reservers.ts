import type { Call, Clock, ReserveRequest } from '@taskq/core';
import { afterIo, getOrCreate, levelOf, PRIORITIES } from '@taskq/core/internal';
import type { Database } from './database.ts';
import type { PostgresDelivery } from './leases.ts';
import type { Notifications } from './notifications.ts';
import { Poller } from './poller.ts';
import { Reserver } from './reserver.ts';

/** Wakes the reserves that are waiting: on a notification, and by one poll for all their queues. */
export class Reservers {
  readonly #database: Database;
  readonly #notifications: Notifications;
  readonly #clock: Clock;
  readonly #poller: Poller;
  readonly #all = new Map<string, Reserver>();
  readonly #listening = new Set<Reserver>();
  /** The calls under way that may wait. */
  #waiting = 0;

  constructor(database: Database, notifications: Notifications, clock: Clock) {
    this.#database = database;
    this.#notifications = notifications;
    this.#clock = clock;
    this.#poller = new Poller(
      notifications,
      () => this.#waiting > 0,
      (call) => this.#wakeDue(call),
    );
  }

  async reserve(queue: string, request: ReserveRequest, call: Call): Promise<PostgresDelivery[]> {
    const level = request.above ? levelOf(request.above) : PRIORITIES.length;
    const open = (): Reserver => new Reserver(this.#database, this.#clock, queue, level);
    const reserver = getOrCreate(this.#all, `${queue} ${level}`, open);
    if (request.wait === 0) return reserver.reserve(request, call);

    if (!this.#listening.has(reserver)) {
      this.#listening.add(reserver);
      this.#notifications.listen('queue', queue, () => reserver.wakeups.wakeAll());
    }
    this.#waiting++;
    this.#poller.start();
    try {
      return await reserver.reserve(request, call);
    } finally {
      this.#waiting--;
    }
  }

  /** Resolves once the core has the messages of all fetches from the queue that are under way. */
  async delivered(queue: string): Promise<void> {
    const reservers = [...this.#all.values()].filter((reserver) => reserver.queue === queue);
    await Promise.all(reservers.map(({ answered }) => answered));
    await new Promise<void>(afterIo);
  }

  close(): void {
    this.#poller.close();
  }

  async #wakeDue(call: Call): Promise<void> {
    const reservers = [...this.#listening].filter(({ sleepers }) => sleepers > 0);
    if (reservers.length === 0) return;
    const args = reservers.map(({ queue, aboveLevel }) => ({
      queue: this.#database.prefix + queue,
      above: aboveLevel,
    }));
    // After a failure they all look for themselves, and so the core learns of it.
    const due = await this.#database
      .run<number[]>({ operation: 'findDue', args }, call)
      .catch(() => reservers.map((_, index) => index + 1));
    for (const position of due) reservers[position - 1]?.wakeups.wakeAll();
  }
}
