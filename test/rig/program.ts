import { spawn, type ChildProcessWithoutNullStreams, type SpawnOptions } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type * as Taskq from 'taskq';

const CHILD = fileURLToPath(new URL('child.mjs', import.meta.url));

/** Nothing that a test starts may look for real AWS credentials. */
export const DUMMY_AWS = {
  AWS_ACCESS_KEY_ID: 'dummy',
  AWS_SECRET_ACCESS_KEY: 'dummy',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
} as const;

/** What a program is given. It runs in another process, so it can use nothing else around it. */
export type Tools<Data> = typeof Taskq & {
  readonly data: Data;
  /** Tells the parent, before returning, so that a kill right after it loses nothing. */
  readonly emit: (event: unknown) => void;
  readonly sleep: (ms: number) => Promise<void>;
  /** Resolves when the parent calls `go`. */
  readonly go: () => Promise<void>;
  readonly load: (specifier: string) => Promise<unknown>;
};

const running = new Set<Program>();
process.on('exit', () => Program.killAll());

/** A child process, and the lines that it has printed. */
export class Program<Event = unknown> {
  /** Lines of standard output, parsed if they are JSON. */
  readonly events: Event[] = [];
  readonly exited: Promise<number | NodeJS.Signals>;
  readonly child: ChildProcessWithoutNullStreams;
  stdout = '';
  stderr = '';
  readonly #changes = new EventEmitter().setMaxListeners(0);
  #ended = false;

  constructor(nodeArgs: string[], options: SpawnOptions = {}) {
    const env = { ...process.env, ...DUMMY_AWS, ...options.env };
    this.child = spawn(process.execPath, nodeArgs, { ...options, env, stdio: 'pipe' });
    running.add(this);
    this.child.stdin.on('error', () => undefined);
    this.child.stderr.on('data', (data: Buffer) => {
      this.stderr += data.toString();
      this.#changes.emit('change');
    });
    createInterface(this.child.stdout).on('line', (line) => {
      this.stdout += `${line}\n`;
      this.events.push(parsed(line) as Event);
      this.#changes.emit('change');
    });
    this.exited = once(this.child, 'close').then(([code, signal]) => {
      running.delete(this);
      this.#ended = true;
      this.#changes.emit('change');
      return (code ?? signal) as number | NodeJS.Signals;
    });
  }

  /** Runs a function in a process of its own, against the built package. */
  static run<Data, Event = unknown>(
    program: (tools: Tools<Data>) => unknown,
    data: Data,
    nodeFlags: string[] = [],
  ): Program<Event> {
    return new Program([...nodeFlags, CHILD, program.toString(), JSON.stringify(data ?? null)]);
  }

  static killAll(): void {
    for (const program of running) program.child.kill('SIGKILL');
  }

  /** Resolves once the condition holds, and rejects if the process ends first. */
  async until(condition: (events: Event[]) => unknown): Promise<void> {
    while (!condition(this.events)) {
      if (this.#ended) throw new Error(`The program ended early:\n${this.stderr.slice(-2000)}`);
      await once(this.#changes, 'change');
    }
  }

  go(): void {
    this.child.stdin.end();
  }

  kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | NodeJS.Signals> {
    this.child.kill(signal);
    return this.exited;
  }
}

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return line;
  }
}
