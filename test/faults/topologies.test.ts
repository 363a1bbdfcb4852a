import { writeFileSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { Cluster } from 'ioredis';
import { Cluster as Cluster5, Redis as Redis5 } from 'ioredis5';
import selfsigned from 'selfsigned';
import { Factory } from 'taskq';
import { redisBackend } from 'taskq/redisq';
import { describe, expect, it, onTestFinished } from 'vitest';
import { connect, proxyTo, range, startRedis } from '../rig/fixtures.ts';
import { Load } from '../rig/load.ts';
import { freePort } from '../rig/ports.ts';
import { Program } from '../rig/program.ts';
import { RedisCluster, startSentinel, until } from '../rig/topologies.ts';

async function started(starting) {
  const topology = await starting;
  onTestFinished(() => topology.stop());
  return topology;
}

function onClient(client, options) {
  const factory = new Factory({
    backend: redisBackend(client, options),
    logger: { warn() {}, error() {} },
  });
  onTestFinished(() => factory.close({ timeout: 0 }));
  return factory;
}

it('a single Redis with AOF loses nothing when it is killed under load', async () => {
  const redis = await startRedis('appendonly yes', 'appendfsync always');
  const load = new Load(await connect(redis.url));
  await load.flowing();
  await redis.kill();
  await redis.boot();
  await load.flowing();
  expect(await load.lost()).toEqual([]);
});

it('a Unix socket works', async () => {
  const redis = await startRedis('unixsocket taskq.sock');
  const load = new Load(await connect(`redis+unix://${redis.dir}/taskq.sock?db=1`));
  await load.flowing();
  expect([await load.lost(), await redis.info('db1')]).toEqual([
    [],
    expect.stringContaining('keys='),
  ]);
});

const ACL = 'user app on >s3cret ~taskq:* &taskq:* +@all -@dangerous +info +cluster|slots';

/** Opens a TLS port with a new certificate for one name. */
async function enableTls(redis, altName) {
  const extensions = [{ name: 'subjectAltName', altNames: [altName] }];
  const pem = selfsigned.generate([{ name: 'commonName', value: 'test' }], {
    keySize: 2048,
    algorithm: 'sha256',
    extensions,
  });
  const [cert, key, port] = [
    join(redis.dir, 'cert.pem'),
    join(redis.dir, 'key.pem'),
    await freePort(),
  ];
  writeFileSync(cert, pem.cert);
  writeFileSync(key, pem.private);
  const settings = {
    'tls-auth-clients': 'no',
    'tls-ca-cert-file': cert,
    'tls-cert-file': cert,
    'tls-key-file': key,
    'tls-port': port,
  };
  for (const setting of Object.entries(settings)) await redis.call('CONFIG', 'SET', ...setting);
  return { cert, port };
}

const runDemo = (url, cert) =>
  new Program(['--import', 'tsx', 'examples/demo.ts'], {
    env: { TASKQ_URL: url, NODE_EXTRA_CA_CERTS: cert },
  });

it('TLS works with the ACL user of the docs, and an unknown certificate is refused', async () => {
  const redis = await startRedis(ACL);
  const { cert, port } = await enableTls(redis, { type: 7, ip: '127.0.0.1' });
  const url = `rediss://app:s3cret@127.0.0.1:${port}`;
  const demo = runDemo(url, cert);
  expect([await demo.exited, demo.stderr]).toEqual([0, '']);
  expect(await redis.call('ACL', 'LOG')).toEqual([]);
  const untrusting = (await connect(url)).registerQueue({ name: 'main', addTimeout: 500 });
  await expect(untrusting.add('work')).rejects.toThrow(/self.signed certificate/);
});

it('a Cluster works over TLS with a certificate that names only its host', async () => {
  const redis = await startRedis(ACL, 'cluster-enabled yes', 'cluster-announce-ip 127.0.0.1');
  await redis.call('CLUSTER', 'ADDSLOTS', ...range(16_384));
  const { cert, port } = await enableTls(redis, { type: 2, value: 'localhost' });
  await redis.call('CONFIG', 'SET', 'cluster-announce-port', port);
  await until('the cluster to form', async () =>
    String(await redis.call('CLUSTER', 'INFO')).includes('state:ok'),
  );

  const url = `rediss+cluster://app:s3cret@localhost:${port}`;
  const demo = runDemo(url, cert);
  expect([await demo.exited, demo.stderr]).toEqual([0, '']);
  const byAddress = runDemo(url.replace('localhost', '127.0.0.1'), cert);
  await byAddress.exited;
  expect(byAddress.stderr).toContain("does not match certificate's altnames");
  const untrusting = (await connect(url)).registerQueue({ name: 'main', addTimeout: 500 });
  await expect(untrusting.add('work')).rejects.toThrow(/self.signed certificate/);
});

it('an idle worker follows the address when the old primary stays up, cut off and read-only', async () => {
  const [old, fresh] = await Promise.all([startRedis(), startRedis()]);
  const proxy = await proxyTo(old.port);
  const worker = (await connect(proxy.redisUrl)).registerQueue({ name: 'main', autoStart: true });
  const subscribers = async (redis) =>
    (await redis.call('PUBSUB', 'CHANNELS', 'taskq:{main}:*')).length;
  await expect.poll(() => subscribers(old)).toBe(2);

  proxy.target = fresh.port;
  await old.call('REPLICAOF', '127.0.0.1', await freePort());
  await expect.poll(() => subscribers(fresh), { timeout: 10_000 }).toBe(2);
  await (await connect(proxy.redisUrl)).registerQueue({ name: 'main' }).pause();
  await expect.poll(() => worker.consumer.stats().paused).toBe(true);
});

it('work resumes when the primary becomes a replica on a live socket', async () => {
  const [old, fresh] = await Promise.all([startRedis(), startRedis()]);
  const proxy = await proxyTo(old.port);
  const load = new Load(await connect(proxy.redisUrl));
  await load.flowing();
  // As a hosted service does it: the name leads elsewhere, and the old connections stay.
  proxy.target = fresh.port;
  await old.call('REPLICAOF', '127.0.0.1', fresh.port);
  await load.flowing();
  await load.lost();
  expect(await fresh.call('SMEMBERS', 'taskq:queues')).toEqual(['main']);
});

describe('Sentinel', () => {
  it.each([
    ['a URL', ({ url }) => connect(`${url}?replicas=1`)],
    [
      'an ioredis 5 client',
      ({ sentinel }) =>
        onClient(
          new Redis5({
            sentinels: [{ host: '127.0.0.1', port: sentinel.port }],
            name: 'jobs',
            lazyConnect: true,
          }),
          { replicas: 1 },
        ),
    ],
  ])('fails over under load through %s, and loses nothing with `replicas`', async (_, open) => {
    const group = await started(startSentinel());
    const load = new Load(await open(group));
    await load.flowing();
    await group.primary.kill();
    await until('the failover', async () => (await group.replica.info('role')) === 'master');
    await group.primary.boot();
    await group.primary.call('REPLICAOF', '127.0.0.1', group.replica.port);
    await load.flowing();
    expect(await load.lost()).toEqual([]);
  });

  it('is reached past a Sentinel that is silent', async () => {
    const { url } = await started(startSentinel());
    const silent = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => silent.close());
    await once(silent, 'listening');
    const factory = await connect(url.replace('//', `//127.0.0.1:${silent.address().port},`));
    expect(await factory.registerQueue({ name: 'main' }).add('work')).toMatchObject({
      duplicate: false,
    });
  });

  it('follows a planned failover', async () => {
    const group = await started(startSentinel());
    const load = new Load(await connect(group.url));
    await load.flowing();
    await group.sentinel.call('SENTINEL', 'FAILOVER', 'jobs');
    await until(
      'the clients to move',
      async () => (await group.replica.info('cmdstat_evalsha')) !== '',
    );
    await load.flowing();
    await load.lost();
    expect(await load.queue.counts()).toMatchObject({ ready: 0, running: 0 });
  });

  it('can lose an acknowledged add without `replicas`, where with it the add is rejected', async () => {
    const { primary, replica, url } = await started(startSentinel());
    await replica.call('REPLICAOF', 'NO', 'ONE');
    const add = async (query) =>
      (await connect(url + query)).registerQueue({ name: 'main' }).add('work');
    await add('');
    await expect(add('?replicas=1')).rejects.toMatchObject({
      stored: 'unknown',
      message: expect.stringContaining('0 of 1 replicas'),
    });
    expect([
      await primary.call('LLEN', 'taskq:{main}:ready'),
      await replica.call('DBSIZE'),
    ]).toEqual([2, 0]);
  });
});

describe('Cluster', () => {
  it('spreads queues over its nodes, reshards under load, and fails over losing nothing', async () => {
    const cluster = await started(RedisCluster.start());
    const factory = await connect(`${cluster.url}?replicas=1`);
    await Promise.all(range(20).map((n) => factory.registerQueue({ name: `q${n}` }).add('work')));
    for (const node of await cluster.primaries())
      expect(await node.call('KEYS', '*:ready')).not.toEqual([]);

    const seeds = cluster.nodes.map(({ port }) => ({ host: '127.0.0.1', port }));
    const limits = { workerLimit: 50, rateLimit: { limit: 10_000, per: '1s' } };
    const loads = [
      new Load(factory, limits),
      ...[Cluster, Cluster5].map(
        (Client, n) =>
          new Load(onClient(new Client(seeds, { lazyConnect: true }), { replicas: 1 }), {
            name: `main${n}`,
          }),
      ),
    ];
    const flowing = () => Promise.all(loads.map((load) => load.flowing()));
    await flowing();
    for (const { queue } of loads) await cluster.moveSlotOf(`{${queue.name}}`);
    await flowing();

    const victim = await cluster.ownerOf('{main}');
    await victim.kill();
    await until('the failover', () => cluster.ownerOf('{main}'));
    await victim.boot();
    await flowing();
    expect(await Promise.all(loads.map((load) => load.lost()))).toEqual([[], [], []]);
  }, 120_000);
});
