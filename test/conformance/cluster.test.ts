import { Cluster } from 'ioredis';
import { conformanceCases } from 'taskq/conformance';
import { redisBackend } from 'taskq/redisq';
import { afterAll, describe, it } from 'vitest';
import { RedisCluster } from '../rig/topologies.ts';

const cluster = await RedisCluster.start();
afterAll(() => cluster.stop());

const seeds = cluster.nodes.map(({ port }) => ({ host: '127.0.0.1', port }));
const client = new Cluster(seeds, { lazyConnect: true, keyPrefix: 'app:' });

describe.concurrent("Redis Cluster, through the user's client with a keyPrefix", () => {
  for (const { name, run } of conformanceCases({ backend: redisBackend(client), tolerance: 1000 }))
    it(name, run);
});
