import type { Call, Diagnosis, Finding } from '@taskq/core';
import { messageOf, noop } from '@taskq/core/internal';
import type { Connection } from './connection/connection.ts';
import { isCluster, type Client } from './connection/server.ts';

const OLDEST = [6, 2] as const;
/** The share of `maxmemory` from which it warns. */
const NEARLY_FULL = 0.9;

interface Settings {
  /** A field of INFO. */
  readonly info: (field: string) => string | undefined;
  /** The schedule of snapshots. It is undefined if CONFIG is forbidden, as on hosted services. */
  readonly save: string | undefined;
}

export function redisDiagnosis(connection: Connection): Diagnosis {
  return {
    async server(call) {
      // Any other failure below is then a refusal, and not an outage.
      await connection.send((client) => client.exists(`${connection.prefix}queues`), call);
      return [...(await checkSettings(connection, call)), await checkChannels(connection, call)];
    },
    async now(call) {
      const [seconds, micros] = await connection.send((client) => client.time(), call);
      return Number(seconds) * 1000 + Number(micros) / 1000;
    },
  };
}

async function checkSettings(connection: Connection, call: Call): Promise<Finding[]> {
  try {
    const all = await connection.send(
      (client) =>
        Promise.all((isCluster(client) ? client.nodes('master') : [client]).map(settingsOf)),
      call,
    );
    return all.flatMap((each) =>
      [checkVersion, checkEviction, checkMemory, checkPersistence].map((check) => check(each)),
    );
  } catch (error) {
    const message = `The eviction policy and the persistence cannot be read. Allow this user the command INFO. ${messageOf(error)}`;
    return [{ check: 'settings', status: 'unchecked', message }];
  }
}

async function settingsOf(client: Client): Promise<Settings> {
  const text = await client.info();
  const config = (await client.config('GET', 'save').catch(() => [])) as
    string[] | { save?: string };
  return {
    info: (field) => new RegExp(`^${field}:(\\S+)`, 'm').exec(text)?.[1],
    save: Array.isArray(config) ? config[1] : config.save,
  };
}

function checkVersion({ info }: Settings): Finding {
  const version = info('redis_version') ?? '';
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const check = 'version';
  if (info('role') === 'slave')
    return {
      check: 'role',
      status: 'problem',
      message: 'This Redis is a replica, which takes no writes. Use the address of its primary',
    };
  if (major > OLDEST[0] || (major === OLDEST[0] && minor >= OLDEST[1]))
    return { check, status: 'ok', message: `Redis ${version}` };
  return {
    check,
    status: 'problem',
    message: `This is Redis ${version}. Upgrade to ${OLDEST.join('.')} or later`,
  };
}

function checkEviction({ info }: Settings): Finding {
  const [check, policy = ''] = ['eviction policy', info('maxmemory_policy')];
  if (policy === 'noeviction') return { check, status: 'ok', message: 'Redis evicts no keys' };
  const when = info('maxmemory') === '0' ? 'as soon as it is given a maxmemory' : 'when it is full';
  const message = `Redis evicts keys ${when} (${policy}), which loses messages. Set maxmemory-policy to noeviction`;
  return { check, status: 'problem', message };
}

function checkMemory({ info }: Settings): Finding {
  const [check, used, most] = ['memory', Number(info('used_memory')), Number(info('maxmemory'))];
  if (!most || used < NEARLY_FULL * most) return { check, status: 'ok', message: 'Redis has room' };
  const message = `Redis uses ${Math.round((100 * used) / most)}% of its maxmemory, and refuses adds once it is full. Raise maxmemory, or work off the backlog`;
  return { check, status: used >= most ? 'problem' : 'warning', message };
}

function checkPersistence({ info, save }: Settings): Finding {
  const check = 'persistence';
  if ([info('aof_last_write_status'), info('rdb_last_bgsave_status')].includes('err'))
    return {
      check,
      status: 'problem',
      message: 'Redis has failed to write to its disk. Look at its log, and at the free space',
    };
  if (info('aof_enabled') === '1')
    return { check, status: 'ok', message: 'Redis has an append-only file' };
  const advice = 'Set appendonly to yes';
  if (save === '' && info('connected_slaves') === '0')
    return {
      check,
      status: 'problem',
      message: `Redis saves nothing, so a restart loses all messages. ${advice}`,
    };
  const message = `Redis has no append-only file, so a crash loses what no snapshot or replica has. ${advice}`;
  return { check, status: 'warning', message };
}

/** Nobody listens on this channel, so publishing there changes nothing. */
async function checkChannels(connection: Connection, call: Call): Promise<Finding> {
  const [check, channel] = ['ACL channels', `${connection.prefix}{}:check`];
  const client = await connection.subscriberClient();
  try {
    await client.on('error', noop).connect();
    await connection.send((main) => main.publish(channel, ''), call);
    await client.subscribe(channel);
    return { check, status: 'ok', message: 'This user may publish and subscribe' };
  } catch (error) {
    if (!messageOf(error).includes('NOPERM')) throw error;
    const message = `This user may not publish or subscribe, so workers poll, and events never arrive. Give its ACL &${connection.prefix}* and +@pubsub`;
    return { check, status: 'problem', message };
  } finally {
    client.disconnect();
  }
}
