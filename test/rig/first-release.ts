import { readFileSync } from 'node:fs';
import { Redis } from 'ioredis';
import { pack } from 'msgpackr';

interface Fixture {
  readonly keys: string[];
  readonly scripts: Record<string, string>;
}

const { keys: KEYS, scripts: SCRIPTS } = JSON.parse(
  readFileSync(new URL('../fixtures/format-1-scripts.json', import.meta.url), 'utf8'),
) as Fixture;

const MAX_BATCH = 500;

export interface Reserved {
  readonly id: string;
  readonly token: string;
  readonly body: Buffer | undefined;
  readonly lapses: number;
}

interface AddOptions {
  readonly id: string;
  readonly claim?: string;
  readonly delay?: number;
}

type Found = [state: Buffer, body: Buffer] | null;

/** Runs the Redis scripts of the first release on one queue, with the arguments that it gave them. */
export class FirstRelease {
  readonly #redis: Redis;
  readonly #stem: string;
  #reserves = 0;

  constructor(url: string, queue: string) {
    this.#redis = new Redis(url, { protocol: 2 });
    this.#stem = `taskq:{${queue}}:`;
  }

  /** Returns whether it was added. A `claim` is the digest of a `once` key that lasts until it is done. */
  async add(task: string, value: unknown, { id, claim, delay }: AddOptions): Promise<boolean> {
    const body = pack([1, id, task, pack(value), Date.now()]);
    const extras = JSON.stringify([{ claim, delay, key: 1 + KEYS.length }]);
    const keys = [...KEYS, `once:${claim ?? ''}`].map((key) => this.#stem + key);
    const args = [`${this.#stem}wake@0`, packTexts([Buffer.from(id), body]), extras];
    const all = [SCRIPTS.ADD ?? '', keys.length, ...keys, ...args];
    const duplicates = (await this.#redis.callBuffer('eval', all)) as unknown[];
    return duplicates.length === 0;
  }

  /** It also sweeps up the leases that have ended, and makes due messages ready. */
  async reserve(lease = 3_600_000): Promise<Reserved[]> {
    const token = `first-release-${this.#reserves++}:`;
    type Reply = [number, Buffer?, Buffer[]?, ((Buffer | null)[] | null)?];
    const [, ids, bodies, lapses] = await this.#run<Reply>('RESERVE', token, MAX_BATCH, lease);
    return (ids?.toString().split('\n') ?? []).map((id, index) => ({
      id,
      token,
      body: bodies?.[index],
      lapses: Number(lapses?.[index]?.toString() ?? 0),
    }));
  }

  /** Like `bury`, it returns the positions of the leases that were lost. */
  delete(messages: Reserved[]): Promise<number[]> {
    return this.#run('DELETE', ...fenceOf(messages));
  }

  bury(messages: Reserved[]): Promise<number[]> {
    return this.#run('BURY', ...fenceOf(messages), ...messages.map(({ body }) => body ?? ''));
  }

  async counts(): Promise<Record<'ready' | 'delayed' | 'running' | 'dead', number>> {
    const [ready, delayed, running, dead] =
      await this.#run<[number, number, number, number]>('COUNTS');
    return { ready, delayed, running, dead };
  }

  async list(state: 'ready' | 'delayed' | 'running' | 'dead'): Promise<string[]> {
    const script = {
      ready: 'LIST_READY',
      running: 'LIST_RUNNING',
      delayed: 'LIST_TIMED',
      dead: 'LIST_TIMED',
    }[state];
    const [, ids] = await this.#run<[unknown, Buffer[]]>(script, MAX_BATCH, '', '', state);
    return ids.map(String);
  }

  async statesOf(ids: string[]): Promise<(string | undefined)[]> {
    return (await this.#run<Found[]>('FIND', ...ids)).map((found) => found?.[0].toString());
  }

  /** `cancel` and `dead.delete`. Returns the state that each message was in. */
  async remove(from: 'live' | 'dead', ids: string[]): Promise<(string | undefined)[]> {
    const states = await this.#run<(Buffer | null)[]>('REMOVE', from, ...ids);
    return states.map((state) => state?.toString());
  }

  /** `runNow` and `dead.retry`. Unlike the release, it also tries the ids that it does not find. */
  async requeue(from: 'delayed' | 'dead', ids: string[]): Promise<boolean[]> {
    const found = await this.#run<Found[]>('FIND', ...ids);
    const messages = ids.flatMap((id, index) => [id, found[index]?.[1] ?? '']);
    return (await this.#run<number[]>('REQUEUE', from, ...messages)).map(Boolean);
  }

  trimDead(maxCount: number, maxAge: number): Promise<number> {
    return this.#run('TRIM_DEAD', MAX_BATCH, maxCount, maxAge);
  }

  async purge(): Promise<void> {
    await this.#run('PURGE');
  }

  close(): void {
    this.#redis.disconnect();
  }

  #run<T>(name: string, ...args: (string | number | Buffer)[]): Promise<T> {
    const keys = KEYS.map((key) => this.#stem + key);
    const all = [SCRIPTS[name] ?? '', keys.length, ...keys, `${this.#stem}wake@0`, ...args];
    return this.#redis.callBuffer('eval', all) as Promise<T>;
  }
}

/** The MessagePack of Lua has no binary type, so each item is written as a string. */
function packTexts(items: Buffer[]): Buffer {
  const parts = items.flatMap((item) => {
    const head = Buffer.from([0xdb, 0, 0, 0, 0]);
    head.writeUInt32BE(item.length, 1);
    return [head, item];
  });
  return Buffer.concat([Buffer.from([0x90 + items.length]), ...parts]);
}

function fenceOf(messages: Reserved[]): [tokens: string, ids: string] {
  return [messages.map(({ token }) => token).join(' '), messages.map(({ id }) => id).join('\n')];
}
