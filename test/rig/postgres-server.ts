import { execFile } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import pg from 'pg';
import { findPostgresProgram, findProgram, programEnv } from '../../scripts/programs.mjs';
import { freePortPair } from './ports.ts';
import { handOver, scratchFolder, ServerProcess, UNPRIVILEGED } from './server-process.ts';

type Settings = Record<string, string | number>;

/** A killed process loses nothing without fsync. Only a crash of the machine would. */
export const FOR_TESTS: Settings = { fsync: 'off', max_connections: 400 };

/** A disposable Postgres on a free loopback port. Every role may connect without a password. */
export class PostgresServer {
  readonly port: number;
  readonly dir: string = handOver(scratchFolder('postgres'));
  readonly #settings: Settings;
  #process: ServerProcess | undefined;
  #pool: pg.Pool | undefined;

  private constructor(port: number, settings: Settings) {
    this.port = port;
    this.#settings = settings;
  }

  /** `settings` are those of postgresql.conf. With `{}`, all have their defaults. */
  static async start(settings: Settings = FOR_TESTS): Promise<PostgresServer> {
    const server = new PostgresServer(await freePortPair(), settings);
    await server.create();
    await server.boot();
    return server;
  }

  get url(): string {
    return `postgres://postgres@127.0.0.1:${this.port}/postgres`;
  }

  get log(): string {
    return this.#process?.log ?? '';
  }

  /** Makes an empty data folder, in place of the one that there is. */
  async create(): Promise<void> {
    for (const name of readdirSync(this.dir)) rmSync(join(this.dir, name), { recursive: true });
    const flags = ['--no-sync', '--auth=trust', '--username=postgres', '-E', 'UTF8', '--locale=C'];
    await promisify(execFile)(findPostgresProgram('initdb'), [...flags, this.dir], {
      ...UNPRIVILEGED,
      cwd: this.dir,
      env: programEnv(),
    });
  }

  /** Starts it again after `kill`. It refuses to while a process of the old server is left. */
  async boot(triesLeft = 50): Promise<void> {
    const own = { port: this.port, listen_addresses: '127.0.0.1', unix_socket_directories: '' };
    const flags = Object.entries({ ...own, ...this.#settings }).map(
      (pair) => `--${pair.join('=')}`,
    );
    try {
      this.#process = await ServerProcess.start(
        findPostgresProgram('postgres'),
        ['-D', this.dir, ...flags],
        { ...UNPRIVILEGED, cwd: this.dir, ready: /ready to accept/, stopSignal: 'SIGQUIT' },
      );
    } catch (error) {
      if (triesLeft === 0 || !String(error).includes('still in use')) throw error;
      await sleep(100);
      await this.boot(triesLeft - 1);
    }
  }

  /** Sends SIGKILL to the server and to all its processes. */
  async kill(): Promise<void> {
    const children = await this.query<{ pid: number }>(
      'SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()',
    );
    const exited = this.#process?.kill('SIGKILL');
    for (const { pid } of children) {
      try {
        process.kill(pid, 'SIGKILL');
      } catch {
        // It has ended by itself.
      }
    }
    await exited;
  }

  /** Runs a statement on a connection of its own. */
  async query<Row = Record<string, unknown>>(text: string, values?: unknown[]): Promise<Row[]> {
    const client = new pg.Client(this.url).on('error', () => undefined);
    await client.connect();
    try {
      return (await client.query(text, values)).rows as Row[];
    } finally {
      await client.end();
    }
  }

  /**
   * A pool for many tests at once, which is ended with the server. A new connection compiles every function
   * that it runs, so connections for each test would keep two cores busy, and timed tests would run late.
   */
  sharedPool(): pg.Pool {
    this.#pool ??= new pg.Pool({ connectionString: this.url, max: 32, idleTimeoutMillis: 0 });
    return this.#pool.setMaxListeners(0);
  }

  /** From then on, only a notification wakes a reserve that is waiting. */
  async blindPolling(schema: string): Promise<void> {
    await this.query(`CREATE OR REPLACE FUNCTION ${schema}.find_due(_reserves jsonb) RETURNS json
      LANGUAGE sql AS $$ SELECT '[]'::json $$`);
  }

  /** Ends the connections of all other clients, and says how many there were. */
  async terminateAll(): Promise<number> {
    const rows = await this.query(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
      WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`);
    return rows.length;
  }

  async stop(): Promise<void> {
    await this.#pool?.on('error', () => undefined).end();
    await this.#process?.kill();
    rmSync(this.dir, { recursive: true, force: true });
  }
}

/** Starts a PgBouncer in transaction mode, in front of a server. */
export async function startPgBouncer(
  server: PostgresServer,
): Promise<{ url: string; stop(): Promise<void> }> {
  const [port, dir] = [await freePortPair(), handOver(scratchFolder('pgbouncer'))];
  const lines = [
    '[databases]',
    `postgres = host=127.0.0.1 port=${server.port} user=postgres`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    'default_pool_size = 10',
    'max_client_conn = 500',
  ];
  writeFileSync(join(dir, 'pgbouncer.ini'), lines.join('\n'));
  const bouncer = await ServerProcess.start(findProgram('pgbouncer'), ['pgbouncer.ini'], {
    ...UNPRIVILEGED,
    cwd: dir,
    ready: /process up/,
  });
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    async stop() {
      await bouncer.kill();
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
