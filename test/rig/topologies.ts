import { setTimeout as sleep } from 'node:timers/promises';
import { RedisServer } from './redis-server.ts';

const SLOTS = 16_384;
const REPLICATION = ['repl-diskless-sync-delay 0'];

/** Waits for a state of Redis that announces no change. */
export async function until(what: string, condition: () => Promise<unknown>): Promise<void> {
  const deadline = Date.now() + 40_000;
  while (!(await condition().catch(() => false))) {
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${what}`);
    await sleep(50);
  }
}

async function inSync(replica: RedisServer): Promise<void> {
  await until('a replica to sync', async () => (await replica.info('master_link_status')) === 'up');
}

export interface SentinelGroup {
  readonly primary: RedisServer;
  readonly replica: RedisServer;
  readonly sentinel: RedisServer;
  readonly url: string;
  stop(): Promise<unknown>;
}

export async function startSentinel(): Promise<SentinelGroup> {
  const primary = await RedisServer.start(REPLICATION);
  const replica = await RedisServer.start([...REPLICATION, `replicaof 127.0.0.1 ${primary.port}`]);
  await inSync(replica);
  const watch = [
    `sentinel monitor jobs 127.0.0.1 ${primary.port} 1`,
    'sentinel down-after-milliseconds jobs 1000',
  ];
  const sentinel = await RedisServer.start(watch, ['--sentinel']);
  await until('Sentinel to know the replica', async () =>
    JSON.stringify(await sentinel.call('SENTINEL', 'REPLICAS', 'jobs')).includes(
      '"master-link-status","ok"',
    ),
  );
  const stop = (): Promise<unknown> =>
    Promise.all([primary, replica, sentinel].map((server) => server.stop()));
  return {
    primary,
    replica,
    sentinel,
    url: `redis+sentinel://127.0.0.1:${sentinel.port}/jobs`,
    stop,
  };
}

/** Three primaries with a replica each. */
export class RedisCluster {
  readonly nodes: RedisServer[];

  private constructor(nodes: RedisServer[]) {
    this.nodes = nodes;
  }

  static async start(): Promise<RedisCluster> {
    const config = [
      ...REPLICATION,
      'cluster-enabled yes',
      'cluster-node-timeout 2000',
      'repl-ping-replica-period 1',
    ];
    const nodes: RedisServer[] = [];
    for (let i = 0; i < 6; i++) nodes.push(await RedisServer.start(config));
    const primaries = nodes.slice(0, 3);
    for (const [index, node] of nodes.entries()) {
      const slots = Array.from({ length: SLOTS }, (_, slot) => slot).filter(
        (slot) => Math.floor((slot * 3) / SLOTS) === index,
      );
      await node.call('CLUSTER', 'SET-CONFIG-EPOCH', index + 1);
      if (slots.length > 0) await node.call('CLUSTER', 'ADDSLOTS', ...slots);
    }
    for (const [index, node] of nodes.entries()) {
      for (const other of nodes.slice(0, index))
        await node.call('CLUSTER', 'MEET', '127.0.0.1', other.port);
    }
    await Promise.all(
      nodes.slice(3).map(async (replica, index) => {
        const id = await idOf(primaries[index]);
        await until('the nodes to meet', () => replica.call('CLUSTER', 'REPLICATE', id));
        await inSync(replica);
      }),
    );
    for (const node of nodes) {
      await until('the cluster to form', async () => {
        const [info, table] = [
          await node.call('CLUSTER', 'INFO'),
          await node.call('CLUSTER', 'NODES'),
        ];
        return (
          String(info).includes('cluster_state:ok') && String(table).match(/slave/g)?.length === 3
        );
      });
    }
    return new RedisCluster(nodes);
  }

  get url(): string {
    return `redis+cluster://${this.nodes.map(({ port }) => `127.0.0.1:${port}`).join()}`;
  }

  async primaries(): Promise<RedisServer[]> {
    const roles = await Promise.all(
      this.nodes.map((node) => node.info('role').catch(() => 'down')),
    );
    return this.nodes.filter((_, index) => roles[index] === 'master');
  }

  async ownerOf(key: string): Promise<RedisServer> {
    for (const node of await this.primaries()) {
      if (
        await node.call('EXISTS', key).then(
          () => true,
          () => false,
        )
      )
        return node;
    }
    throw new Error(`No node serves ${key}`);
  }

  /** Moves the slot of a key to another primary, one key at a time, as a slow resharding does. */
  async moveSlotOf(key: string): Promise<void> {
    const [from, primaries] = [await this.ownerOf(key), await this.primaries()];
    const to = primaries.find((node) => node !== from) ?? from;
    const slot = Number(await from.call('CLUSTER', 'KEYSLOT', key));
    await to.call('CLUSTER', 'SETSLOT', slot, 'IMPORTING', await idOf(from));
    await from.call('CLUSTER', 'SETSLOT', slot, 'MIGRATING', await idOf(to));
    for (
      let next;
      (next = ((await from.call('CLUSTER', 'GETKEYSINSLOT', slot, 1)) as string[])[0]);
    ) {
      await from.call('MIGRATE', '127.0.0.1', to.port, next, 0, 5000);
      await sleep(50);
    }
    for (const node of new Set([to, from, ...primaries]))
      await node.call('CLUSTER', 'SETSLOT', slot, 'NODE', await idOf(to));
  }

  stop(): Promise<unknown> {
    return Promise.all(this.nodes.map((node) => node.stop()));
  }
}

async function idOf(node: RedisServer | undefined): Promise<string> {
  return String(await node?.call('CLUSTER', 'MYID'));
}
