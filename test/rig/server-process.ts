import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { programEnv } from '../../scripts/programs.mjs';

/** Postgres and PgBouncer refuse to run as root. This is the user `nobody`. */
export const UNPRIVILEGED: { uid?: number; gid?: number } =
  process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : {};

/** Lets a program that runs as `UNPRIVILEGED` use a file or folder. */
export function handOver(path: string): string {
  if (UNPRIVILEGED.uid) chownSync(path, UNPRIVILEGED.uid, UNPRIVILEGED.uid);
  return path;
}

export function scratchFolder(name: string): string {
  return mkdtempSync(join(tmpdir(), `taskq-${name}-`));
}

/** The signal that ends each server at once. */
const running = new Map<ChildProcess, NodeJS.Signals>();
process.on('exit', () => {
  for (const [child, signal] of running) child.kill(signal);
});

export interface ServerOptions extends SpawnOptions {
  /** What the server logs once it takes connections. */
  readonly ready: RegExp;
  readonly stopSignal?: NodeJS.Signals;
}

/** A server as a child process, which ends with this process at the latest. */
export class ServerProcess {
  /** The end of its output. */
  log = '';
  readonly #child: ChildProcess;

  private constructor(child: ChildProcess) {
    this.#child = child;
  }

  static start(command: string, args: string[], options: ServerOptions): Promise<ServerProcess> {
    const { ready, stopSignal = 'SIGKILL', ...rest } = options;
    const child = spawn(command, args, { env: programEnv(), ...rest });
    const server = new ServerProcess(child);
    running.set(child, stopSignal);
    return new Promise((resolve, reject) => {
      child.on('error', reject).on('exit', () => {
        running.delete(child);
        reject(new Error(`${command} did not start:\n${server.log}`));
      });
      for (const output of [child.stdout, child.stderr]) {
        output?.on('data', (data: Buffer) => {
          server.log = (server.log + data.toString()).slice(-20_000);
          if (ready.test(server.log)) resolve(server);
        });
      }
    });
  }

  async kill(signal: NodeJS.Signals | undefined = running.get(this.#child)): Promise<void> {
    if (!running.has(this.#child)) return;
    this.#child.kill(signal);
    await once(this.#child, 'exit');
  }
}
