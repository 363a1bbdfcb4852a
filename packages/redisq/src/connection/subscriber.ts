import { getOrCreate, isRetryable, messageOf, noop, realTimer } from '@taskq/core/internal';
import type { Redis } from 'ioredis';
import { Announcements } from './announcements.ts';
import { Link } from './link.ts';
import type { Client } from './server.ts';

/** A subscriber sends nothing else, so this is how it notices a dead connection. */
const PING_EVERY = 20_000;
const RETRY_AFTER = 250;
/** Where the server refuses to subscribe or to publish, listeners are told to look for themselves this often. */
const POLL_EVERY = 1000;

export interface ChannelListener {
  message(message: Buffer): void;
  /** Messages may have been missed: the subscription has just begun, or has broken. */
  resync(): void;
}

/** All subscriptions of a factory, on one connection that mends itself while anyone listens. */
export class Subscriber {
  readonly #link: Link;
  readonly #announcements: Announcements;
  readonly #listeners = new Map<string, Set<ChannelListener>>();
  readonly #subscribed = new Set<string>();
  #timer: { cancel(): void } | undefined;
  #syncing = false;
  #poll: { cancel(): void } | undefined;

  constructor(label: string, create: () => Client | Promise<Client>, announcements: Announcements) {
    this.#announcements = announcements;
    this.#link = new Link({
      label,
      create,
      onConnect: (client) =>
        client.on('messageBuffer', (channel: Buffer, message: Buffer) => {
          for (const listener of this.#listenersOf(channel.toString())) listener.message(message);
        }),
      onDrop: () => {
        this.#subscribed.clear();
        this.#resync([...this.#listeners.keys()]);
        this.#syncIn(0);
      },
    });
  }

  isSubscribed(channel: string): boolean {
    return this.#subscribed.has(channel);
  }

  /** Returns the function that ends it. */
  listen(channel: string, listener: ChannelListener): () => void {
    const listeners = getOrCreate(this.#listeners, channel, () => new Set<ChannelListener>());
    listeners.add(listener);
    this.#announcements.startProbing(() => this.#pollWhileIncomplete());
    if (this.#subscribed.has(channel)) void Promise.resolve().then(() => listener.resync());
    else this.#syncIn(0);
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      this.#listeners.delete(channel);
      if (this.#listeners.size === 0) this.#announcements.stopProbing();
      if (!this.#subscribed.delete(channel)) return;
      this.#link.send((client) => client.unsubscribe(channel)).catch(noop);
    };
  }

  reconnect(): void {
    this.#link.reconnect();
  }

  close(): void {
    this.#announcements.stopProbing();
    this.#poll?.cancel();
    this.#listeners.clear();
    this.#subscribed.clear();
    this.#timer?.cancel();
    this.#link.close();
  }

  #listenersOf(channel: string): ChannelListener[] {
    return [...(this.#listeners.get(channel) ?? [])];
  }

  #resync(channels: string[]): void {
    for (const listener of channels.flatMap((name) => this.#listenersOf(name))) listener.resync();
  }

  #missing(): string[] {
    return [...this.#listeners.keys()].filter((channel) => !this.#subscribed.has(channel));
  }

  #syncIn(delay: number): void {
    this.#timer?.cancel();
    if (this.#syncing || this.#listeners.size === 0) return;
    this.#timer = realTimer(delay, () => void this.#sync());
  }

  async #sync(): Promise<void> {
    const missing = this.#missing();
    let retryAfter = 0;
    this.#syncing = true;
    try {
      await this.#link.send<unknown>((client) =>
        missing.length > 0 ? (client as Redis).subscribe(...missing) : client.ping(),
      );
      for (const channel of missing)
        if (this.#listeners.has(channel)) this.#subscribed.add(channel);
      this.#resync(missing);
    } catch (error) {
      retryAfter = isRetryable(error) ? RETRY_AFTER : POLL_EVERY;
      if (!isRetryable(error)) this.#fallBackOnPolling(error);
    }
    this.#syncing = false;
    this.#syncIn(this.#missing().length > 0 ? retryAfter : PING_EVERY);
  }

  #fallBackOnPolling(error: unknown): void {
    if (this.#listeners.size > 0)
      this.#announcements.warn(`subscribing failed. ${messageOf(error)}`);
    this.#resync(this.#missing());
  }

  #pollWhileIncomplete(): void {
    this.#poll?.cancel();
    if (!this.#announcements.areIncomplete || this.#listeners.size === 0) return;
    this.#resync([...this.#subscribed]);
    this.#poll = realTimer(POLL_EVERY, () => this.#pollWhileIncomplete());
  }
}
