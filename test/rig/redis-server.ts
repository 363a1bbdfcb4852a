import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { freePortPair } from './ports.ts';

const BINARY = process.env.TASKQ_REDIS_SERVER ?? 'redis-server';

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

/** A disposable `redis-server` on a free loopback port. */
export class RedisServer {
  readonly port: number;
  readonly dir: string = mkdtempSync(join(tmpdir(), 'taskq-redis-'));
  readonly #flags: string[];
  #child: ChildProcess | undefined;

  private constructor(port: number, flags: string[]) {
    this.port = port;
    this.#flags = flags;
  }

  /** `config` holds lines of redis.conf. */
  static async start(config: string[] = [], flags: string[] = []): Promise<RedisServer> {
    const server = new RedisServer(await freePortPair(), flags);
    const lines = [
      `port ${server.port}`,
      'bind 127.0.0.1',
      'save ""',
      `dir ${server.dir}`,
      ...config,
    ];
    writeFileSync(join(server.dir, 'redis.conf'), lines.join('\n'));
    await server.boot();
    return server;
  }

  get url(): string {
    return `redis://127.0.0.1:${this.port}`;
  }

  /** Starts it again after `kill`, with whatever it had written to disk. */
  async boot(): Promise<void> {
    const child = spawn(BINARY, [join(this.dir, 'redis.conf'), ...this.#flags]);
    running.add((this.#child = child));
    let log = '';
    await new Promise<void>((resolve, reject) => {
      child.on('error', reject).on('exit', () => {
        running.delete(child);
        reject(new Error(`redis-server did not start:\n${log}`));
      });
      child.stdout.on('data', (data: Buffer) => {
        log = (log + data.toString()).slice(-4000);
        if (/Ready to accept connections|Sentinel ID is/i.test(log)) resolve();
      });
    });
  }

  async kill(): Promise<void> {
    const child = this.#child;
    if (!child || !running.has(child)) return;
    child.kill('SIGKILL');
    await once(child, 'exit');
  }

  /** Runs one command on a connection of its own. */
  async call(command: string, ...args: (string | number | Buffer)[]): Promise<unknown> {
    const client = new Redis(this.port, '127.0.0.1', { retryStrategy: null, protocol: 2 });
    client.on('error', () => undefined);
    try {
      return await client.call(command, ...args);
    } finally {
      client.disconnect();
    }
  }

  /** One field of INFO. */
  async info(field: string): Promise<string> {
    const info = (await this.call('INFO', 'everything')) as string;
    return new RegExp(`^${field}:(.*?)\\r`, 'm').exec(info)?.[1] ?? '';
  }

  async stop(): Promise<void> {
    await this.kill();
    rmSync(this.dir, { recursive: true, force: true });
  }
}
