import {
  defineBatchTask,
  defineTask,
  PermanentError,
  type AnyTask,
  type Clock,
  type Factory,
  type Queue,
} from '@taskq/core';
import { sleep } from '@taskq/core/internal';
import {
  RETRY_LIMIT,
  type Job,
  type Phase,
  type Program,
  type ProgramTask,
} from './sameness-program.ts';

/** Where a program runs. Each factory that it opens shares the messages of the others. */
export interface Target {
  readonly clock: Clock;
  readonly queueName: string;
  open(): Factory | Promise<Factory>;
}

/** All that a user can see of one job, apart from its id and its times. */
export interface Outcome {
  readonly n: number;
  readonly role: string;
  readonly runs: { args: Job; attempt: number; ending: string }[];
  duplicate?: boolean;
  /** What `request` or `result` gave, or the error that it threw. */
  answer?: unknown;
  /** What `result` gave before any worker had started. */
  earlyAnswer?: unknown;
  dead?: unknown;
}

const LONGEST_WAIT = 20_000;
const DEADLINE = 100;

/** One run of a program on one backend, with a producer and one worker process at a time. */
export class ProgramRun {
  readonly #program: Program;
  readonly #target: Target;
  readonly #outcomes: Outcome[];
  readonly #ids = new Map<Job, string>();
  readonly #requests: Promise<void>[] = [];
  readonly #factories: Factory[] = [];

  constructor(program: Program, target: Target) {
    this.#program = program;
    this.#target = target;
    this.#outcomes = program.jobs.map(({ n, role }) => ({ n, role, runs: [] }));
  }

  async run(): Promise<Outcome[]> {
    try {
      const factory = await this.#open();
      const { priorities } = this.#program.queue;
      await this.#steps(factory.registerQueue({ name: this.#target.queueName, priorities }));
      return this.#outcomes;
    } finally {
      await Promise.all(this.#factories.map((factory) => factory.close({ timeout: 0 })));
    }
  }

  async #steps(queue: Queue): Promise<void> {
    await this.#addAll(queue, 'before the start');
    // The short deadlines pass here, before any worker could start their jobs.
    await sleep(this.#target.clock, 2 * DEADLINE);
    const first = await this.#startWorker();
    await this.#addAll(queue, 'running');

    await queue.pause();
    await this.#until('the pause', () => first.consumer.stats().paused);
    await this.#addAll(queue, 'paused');
    await queue.resume();

    // No handler lasts long enough for this stop to cut it off.
    await first.consumer.stop();
    const second = await this.#startWorker();
    await this.#addAll(queue, 'restarted');
    await Promise.all(this.#requests);
    await this.#until('an empty queue', async () => {
      const { ready, delayed, running } = await queue.counts();
      return !ready && !delayed && !running;
    });
    await second.consumer.stop();
    await this.#collect(queue);
  }

  async #addAll(queue: Queue, phase: Phase): Promise<void> {
    for (const job of this.#program.jobs) if (job.phase === phase) await this.#add(queue, job);
  }

  async #add(queue: Queue, job: Job): Promise<void> {
    const { task, role, options } = job;
    const outcome = this.#outcome(job);
    if (role.startsWith('request')) {
      const wait = role === 'request that expires' ? DEADLINE : LONGEST_WAIT;
      const answered = answerOf(queue.request(task, job, { wait, id: options.id })).then(
        (answer) => {
          outcome.answer = answer;
        },
      );
      this.#requests.push(answered);
      if (role === 'request that expires') await answered;
      if (role !== 'request that is cancelled') return;
      // Nothing tells when a request has been stored.
      await this.#until(`the answer to job ${job.n}`, async () => {
        await queue.cancel(options.id ?? '');
        return outcome.answer !== undefined;
      });
      return;
    }
    const timeLeft = role === 'past its deadline' ? DEADLINE : 3_600_000;
    const hasDeadline = role === 'past its deadline' || job.n % 4 === 0;
    const deadline = hasDeadline ? new Date(this.#target.clock.now() + timeLeft) : undefined;
    const { id, duplicate } = await queue.add(task, job, { ...options, deadline });
    outcome.duplicate = duplicate;
    this.#ids.set(job, id);
    if (role === 'cancelled while waiting') await queue.cancel(id);
    if (job.phase === 'before the start') outcome.earlyAnswer = await answerOf(queue.result(id));
    if (role !== 'cancelled while running') return;
    await this.#until(`the start of job ${job.n}`, () => outcome.runs.length > 0);
    await queue.cancel(id);
    await this.#until(`the end of job ${job.n}`, () => outcome.runs[0]?.ending !== 'running');
  }

  async #collect(queue: Queue): Promise<void> {
    for (const [job, id] of this.#ids) this.#outcome(job).answer = await answerOf(queue.result(id));
    for (const { args, task, attempts, error } of (await queue.dead.list()).items)
      this.#outcome(args as Job).dead = { args, task, attempts, error: summaryOf(error) };
  }

  async #open(): Promise<Factory> {
    const factory = await this.#target.open();
    this.#factories.push(factory);
    return factory;
  }

  async #startWorker(): Promise<Queue> {
    const queue = (await this.#open()).registerQueue({
      ...this.#program.queue,
      name: this.#target.queueName,
      tasks: this.#program.tasks.map((task) => this.#define(task)),
      // Whether a breaker opens depends on the order of the failures.
      pauseErrorsThreshold: 0,
      waitTimeout: '1s',
    });
    await queue.consumer.start();
    return queue;
  }

  #define({ name, limit, keyed, batchSize }: ProgramTask): AnyTask {
    const key = keyed ? ({ n }: Job): number => n % 2 : undefined;
    const common = {
      name,
      retryLimit: RETRY_LIMIT,
      minBackoff: 20,
      limit: limit && { ...limit, key },
    };
    if (batchSize === undefined) {
      return defineTask<Job>({
        ...common,
        handler: (job, { attempt, signal }) => this.#handle(job, attempt, signal),
      });
    }
    return defineBatchTask<Job>({
      ...common,
      size: batchSize,
      wait: 50,
      groupBy: key,
      handler: (items, { signal }) =>
        Promise.all(
          items.map((item) =>
            this.#handle(item.args, item.attempt, signal).catch((error: unknown) =>
              item.fail(error),
            ),
          ),
        ).then(() => undefined),
    });
  }

  async #handle(job: Job, attempt: number, signal: AbortSignal): Promise<unknown> {
    const run = { args: job, attempt, ending: 'running' };
    this.#outcome(job).runs.push(run);
    const duration = job.role === 'cancelled while running' ? LONGEST_WAIT : job.duration;
    await sleep(this.#target.clock, duration, signal);
    const fails = job.permanent || attempt <= job.failures;
    run.ending = fails ? 'failed' : 'succeeded';
    if (signal.aborted) run.ending = `aborted: ${summaryOf(signal.reason)}`;
    signal.throwIfAborted();
    if (!fails) return { n: job.n, attempt, payload: job.payload };
    const message = `Attempt ${attempt} of job ${job.n} failed`;
    throw job.permanent ? new PermanentError(message) : new RangeError(message);
  }

  async #until(what: string, holds: () => boolean | Promise<boolean>): Promise<void> {
    const { clock } = this.#target;
    const end = clock.now() + LONGEST_WAIT;
    while (!(await holds())) {
      if (clock.now() > end) throw new Error(`Waited in vain for ${what}`);
      await sleep(clock, 25);
    }
  }

  #outcome({ n }: Job): Outcome {
    return this.#outcomes[n] as Outcome;
  }
}

function answerOf(promise: Promise<unknown>): Promise<unknown> {
  return promise.then(
    (value) => ({ value }),
    (error: unknown) => ({ error: summaryOf(error) }),
  );
}

/** The messages of taskq's own errors name ids and times, so only a handler's are kept. */
function summaryOf(error: unknown): string {
  const { name, code, message } = error as { name: string; code?: string; message: string };
  return [name, code, message.startsWith('Attempt') && message].filter(Boolean).join(' ');
}
