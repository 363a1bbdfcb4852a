import { performance } from 'node:perf_hooks';
import type { Call, Delivery, LeaseOutcome } from '@taskq/core';
import type { Connection } from './connection/connection.ts';
import type { Script } from './connection/script.ts';
import type { Argument } from './connection/server.ts';
import { queueKeys, type KeyList, type QueueKeys } from './queue-keys.ts';

/** How often a queue in use is listed again, in case the list was wiped. */
const RELIST_AFTER = 30_000;

/** A class, since one is made for each message. `docs/architecture.md` says why under Decisions. */
export class RedisDelivery implements Delivery {
  readonly id: string;
  readonly body: Buffer;
  readonly lapses: number;
  /** Names the reserve call. It ends in a colon, as it does in the `held` hash. */
  readonly token: string;
  /** Whether it has a group or a priority, and so is in the keys for those. */
  isPlaced = false;
  wasParked = false;
  holdsGroupSlot = false;
  windowLeft: number | undefined = undefined;
  window: number | undefined = undefined;

  constructor(id: string, body: Buffer, lapses: number, token: string) {
    this.id = id;
    this.body = body;
    this.lapses = lapses;
    this.token = token;
  }
}

/** One queue's keys, and the way to run a script on them. */
export class RedisQueue {
  readonly connection: Connection;
  readonly name: string;
  readonly stem: string;
  readonly keys: QueueKeys;
  readonly channel: string;
  /** '1' once the queue is known to be ordered. */
  orderFlag: '1' | '' = '';
  /** Set for good once the queue is known to have had placed or parked messages. */
  hasMoreKinds = false;
  #listed = { generation: -1, at: 0 };

  constructor(connection: Connection, name: string) {
    this.connection = connection;
    this.name = name;
    this.stem = connection.stem(name);
    this.keys = queueKeys(this.stem);
    this.channel = connection.channel(`${this.stem}wake`);
  }

  run<T>(lua: Script, keys: KeyList, args: readonly Argument[], call?: Call): Promise<T> {
    return this.connection.run(lua, this.keys[keys], [this.channel, ...args], call);
  }

  /** Runs a script that changes only the deliveries that still hold their messages. */
  async fenced(
    lua: Script,
    keys: KeyList,
    deliveries: readonly RedisDelivery[],
    further: readonly Argument[],
    call?: Call,
  ): Promise<LeaseOutcome[]> {
    const ids = deliveries.map(({ id }) => id).join('\n');
    const outcomes = new Array<LeaseOutcome>(deliveries.length).fill('ok');
    const lost = await this.run<number[]>(lua, keys, [tokensOf(deliveries), ids, ...further], call);
    for (const position of lost) outcomes[position - 1] = 'lost';
    return outcomes;
  }

  /** Enters the queue in the list of queues. No message depends on that, so it never fails. */
  enlist(): Promise<unknown> | undefined {
    const { generation, prefix } = this.connection;
    const at = performance.now();
    if (generation === this.#listed.generation && at - this.#listed.at < RELIST_AFTER) return;
    this.#listed = { generation, at };
    return this.connection
      .send((client) => client.sadd(`${prefix}queues`, this.name))
      .catch(() => (this.#listed.generation = -1));
  }
}

/** In the form that the scripts' `fence` reads. */
function tokensOf(deliveries: readonly RedisDelivery[]): string {
  let text = '';
  let inRow = 0;
  deliveries.forEach(({ token }, index) => {
    inRow++;
    if (token === deliveries[index + 1]?.token) return;
    text += `${token}${inRow} `;
    inRow = 0;
  });
  return text;
}
