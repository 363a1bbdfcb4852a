import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { Program } from '../program.ts';
import type { Setting } from './mix.ts';
import type { Progress } from './producer.ts';

const CACHE = fileURLToPath(new URL('../../.cache', import.meta.url));
const ROLES = ['producer', 'worker', 'worker', 'worker'] as const;

/** The producer and the three workers of a chaos run. One that is killed is replaced. */
export class Fleet {
  readonly ledger: string;
  /** The producer comes first. */
  readonly members: Program<Progress>[];
  readonly #folder: string;
  readonly #setting: Omit<Setting, 'ledger' | 'process'> & { step: number };
  readonly #started: Program<Progress>[] = [];

  constructor(setting: Omit<Setting, 'ledger' | 'process'> & { step: number }) {
    mkdirSync(CACHE, { recursive: true });
    this.#folder = mkdtempSync(join(CACHE, 'chaos-'));
    this.#setting = setting;
    this.ledger = join(this.#folder, 'ledger');
    writeFileSync(this.ledger, '');
    // Compiled once, since each kill starts a new process.
    buildSync({
      entryPoints: [...new Set(ROLES)].map((role) =>
        fileURLToPath(new URL(`${role}.ts`, import.meta.url)),
      ),
      outdir: this.#folder,
      external: ['taskq'],
      bundle: true,
      platform: 'node',
      format: 'esm',
    });
    this.members = ROLES.map((_, index) => this.#start(index));
  }

  /** How many jobs have been sent, and how many of those adds have resolved. */
  get progress(): Progress {
    const reports = this.#started.flatMap(({ events }) => events);
    const accepted = reports.reduce((sum, report) => sum + report.accepted, 0);
    return { next: reports.at(-1)?.next ?? 0, accepted };
  }

  async replace(index: number): Promise<void> {
    await this.members[index]?.kill();
    this.members[index] = this.#start(index);
  }

  /** Throws if a process has ended by itself. */
  checkHealth(): void {
    const crashed = this.#started.find(({ child }) => child.exitCode !== null);
    if (crashed) throw new Error(`A process has ended by itself:\n${crashed.stderr}`);
  }

  async kill(): Promise<void> {
    await Promise.all(this.members.map((member) => member.kill()));
  }

  async remove(): Promise<void> {
    await this.kill();
    rmSync(this.#folder, { recursive: true });
  }

  #start(index: number): Program<Progress> {
    const own = { ledger: this.ledger, process: this.#started.length, from: this.progress.next };
    const file = join(this.#folder, `${ROLES[index] ?? ''}.js`);
    const program = new Program<Progress>([file, JSON.stringify({ ...this.#setting, ...own })]);
    this.#started.push(program);
    return program;
  }
}
