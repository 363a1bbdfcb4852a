import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { findProgram } from '../../scripts/programs.mjs';
import { freePortPair } from './ports.ts';
import { scratchFolder, ServerProcess } from './server-process.ts';

const BINARY = process.env.TASKQ_REDIS_SERVER ?? findProgram('redis-server');

/** A disposable `redis-server` on a free loopback port. */
export class RedisServer {
  readonly port: number;
  readonly dir: string = scratchFolder('redis');
  readonly #flags: string[];
  #process: ServerProcess | undefined;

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
    this.#process = await ServerProcess.start(
      BINARY,
      [join(this.dir, 'redis.conf'), ...this.#flags],
      {
        ready: /Ready to accept connections|Sentinel ID is/i,
      },
    );
  }

  async kill(): Promise<void> {
    await this.#process?.kill();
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
