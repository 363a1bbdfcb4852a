import type { AdapterContext, Call } from '@taskq/core';
import { messageOf, noop } from '@taskq/core/internal';
import { Announcements } from './announcements.ts';
import { Link } from './link.ts';
import { Replicated } from './replicated.ts';
import type { Script } from './script.ts';
import { isCluster, ONE_CONNECTION, type Argument, type Client, type Server } from './server.ts';
import { Subscriber } from './subscriber.ts';

/** What one factory has open to Redis: one connection for commands, and one for subscriptions. */
export class Connection {
  readonly label: string;
  readonly subscriber: Subscriber;
  /** Starts every key. */
  readonly prefix: string;
  /** How many connections have been made. After a new one, the server may have lost its data. */
  generation = 0;

  readonly #server: Server;
  readonly #isReadOnly: boolean;
  readonly #link: Link;
  readonly #replicated: Replicated | undefined;
  readonly #announcements: Announcements;
  readonly #loaded = new Set<Script>();

  constructor(server: Server, { logger, prefix = 'taskq', readOnly = false }: AdapterContext) {
    const { label } = server;
    this.label = label;
    this.prefix = `${server.keyPrefix}${prefix}:`;
    this.#server = server;
    this.#isReadOnly = readOnly;
    this.#link = new Link({
      label,
      create: () => server.create(),
      onConnect: (client) => {
        this.#loaded.clear();
        // The address may lead elsewhere now, while the old server keeps its subscribers.
        if (this.generation++ > 0) return this.subscriber.reconnect();
        evictionPolicy(client).then((policy) => {
          if (!policy) return;
          const message = `${label} evicts keys when it is full (${policy}), which can lose messages. Set maxmemory-policy to noeviction`;
          logger.warn({}, message);
        }, noop);
      },
    });
    this.#replicated = server.replicas ? new Replicated(server, server.replicas) : undefined;
    this.#announcements = new Announcements({
      prefix: this.prefix,
      logger,
      run: (lua, keys, args) => this.run(lua, keys, args),
      touch: async (key) =>
        (await this.send((client) => client.set(key, 1, 'KEEPTTL', 'XX'))) !== null,
    });
    this.subscriber = new Subscriber(label, () => this.subscriberClient(), this.#announcements);
  }

  /** Starts each key of a queue or scope. The braces keep them on one node of a Cluster. */
  stem(name: string): string {
    return `${this.prefix}{${name}}:`;
  }

  /** Channels are shared by all databases of a server, so their names say which one is meant. */
  channel(key: string): string {
    return `${key}@${this.#server.db}`;
  }

  send<T>(command: (client: Client) => Promise<T>, call?: Call): Promise<T> {
    return this.#link.send(command, call);
  }

  /** Strings in the reply come as Buffers. */
  run<T>(lua: Script, keys: readonly string[], args: readonly Argument[], call?: Call): Promise<T> {
    if (!this.#isReadOnly) this.#announcements.checkPublishing();
    return this.#link.send((client) => this.#evaluate<T>(client, lua, keys, args), call);
  }

  /** Like `run`, but it waits for the replicas that were asked for. */
  runDurably<T>(
    lua: Script,
    keys: readonly string[],
    args: readonly Argument[],
    call: Call,
  ): Promise<T> {
    if (!this.#replicated || this.#isReadOnly) return this.run(lua, keys, args, call);
    this.#announcements.checkPublishing();
    return this.#replicated.run<T>(lua.source, keys, args, call);
  }

  #evaluate<T>(
    client: Client,
    lua: Script,
    keys: readonly string[],
    args: readonly Argument[],
  ): Promise<T> {
    const send = (command: string, body: string): Promise<T> =>
      client.callBuffer(command, [body, keys.length, ...keys, ...args]) as Promise<T>;
    // The source goes first on each connection, since a retry after NOSCRIPT could change the order.
    if (!this.#loaded.has(lua)) {
      this.#loaded.add(lua);
      return send('eval', lua.source);
    }
    return send('evalsha', lua.sha).catch((error: unknown) => {
      if (!messageOf(error).startsWith('NOSCRIPT')) throw error;
      return send('eval', lua.source);
    });
  }

  close(): void {
    this.subscriber.close();
    this.#link.close();
    this.#replicated?.close();
  }

  /** A new client, not yet connected. A Cluster passes every published message to all its nodes, so any one will do. */
  async subscriberClient(): Promise<Client> {
    const client = await this.#link.send((connected) => Promise.resolve(connected));
    if (!isCluster(client)) return this.#server.create();
    const nodes = client.nodes('master');
    const node = nodes[Math.floor(Math.random() * nodes.length)];
    if (!node) throw new Error('it has no primary');
    return node.duplicate(ONE_CONNECTION);
  }
}

/** Through INFO, since hosted services forbid CONFIG. */
async function evictionPolicy(client: Client): Promise<string | undefined> {
  const info = await client.info('memory');
  const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1];
  return policy === 'noeviction' || /^maxmemory:0\s/m.test(info) ? undefined : policy;
}
