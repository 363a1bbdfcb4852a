import type { AddOutcome } from '../backend.ts';
import { compressIfSmaller, packValue } from '../codec/args.ts';
import { callbackFailed, TaskqError } from '../errors.ts';
import { runLayers, type OutgoingMessage } from '../middleware.ts';
import { identifier } from '../options/names.ts';
import type { QueueRuntime } from '../runtime.ts';
import { applySchema } from '../schema.ts';
import { closedError } from '../store/caller.ts';
import { definitionOf, type TaskDefinition } from '../task.ts';
import { Sequencer, type Sink } from '../util/async.ts';
import { AddError } from './add-errors.ts';
import { addChecks, resolveAddOptions, type AddResult, type AddSettings } from './add-options.ts';
import { send, type Draft } from './send.ts';

/** A task to add: its name, and its definition where this process has one. */
export interface Target {
  readonly name: string;
  readonly definition: TaskDefinition | undefined;
}

/** One add, from the caller's call until it has its answer. */
class PendingAdd implements Sink<AddOutcome> {
  id: string;
  task = '';
  /** What it counts for in the backlog, once it is in there. */
  bytes: number | undefined = undefined;
  readonly #queue: QueueRuntime;
  readonly #resolve: (result: AddResult) => void;
  readonly #reject: (error: AddError) => void;

  constructor(
    queue: QueueRuntime,
    id: string,
    resolve: (result: AddResult) => void,
    reject: (error: AddError) => void,
  ) {
    this.id = id;
    this.#queue = queue;
    this.#resolve = resolve;
    this.#reject = reject;
    queue.producer.pending++;
  }

  resolve(outcome: AddOutcome): void {
    this.#leave();
    this.#resolve(
      outcome === 'stored'
        ? { id: this.id, duplicate: false }
        : { id: outcome.duplicateOf, duplicate: true },
    );
  }

  reject(error: unknown): void {
    const { id, task } = this;
    this.#leave();
    const own = error instanceof AddError && error.id === id;
    this.#reject(own ? error : new AddError({ queue: this.#queue.config.name, task, id }, error));
  }

  #leave(): void {
    this.#queue.producer.pending--;
    if (this.bytes !== undefined) this.#queue.factory.backlog.leave(this.bytes);
  }
}

/** Takes an add from the caller's values to the backend: checks, middleware, encoding, storing. */
export class Producer {
  /** Adds that have not settled. */
  pending = 0;
  readonly #queue: QueueRuntime;
  readonly #inOrder = new Sequencer();

  constructor(queue: QueueRuntime) {
    this.#queue = queue;
  }

  target(task: unknown): Target {
    if (typeof task === 'string') {
      const name = identifier(task, 'The name of a task');
      return { name, definition: this.#queue.config.tasks.get(name) };
    }
    const definition = definitionOf(task, 'The task to add');
    return { name: definition.name, definition };
  }

  /** Rejects with an `AddError`, whatever the cause. `checked` stands in for the options. */
  add(task: unknown, args: unknown, options: unknown, checked?: AddSettings): Promise<AddResult> {
    return new Promise((resolve, reject) =>
      this.submit(task, args, options, checked, resolve, reject),
    );
  }

  /** `add` without a promise, of which a long list would need one for each item. */
  submit(
    task: unknown,
    args: unknown,
    options: unknown,
    checked: AddSettings | undefined,
    resolve: (result: AddResult) => void,
    reject: (error: AddError) => void,
  ): void {
    const { factory, middleware } = this.#queue;
    const add = new PendingAdd(this.#queue, factory.nextId(), resolve, reject);
    try {
      const target = this.target(task);
      add.task = target.name;
      const settings = checked ?? resolveAddOptions(options);
      add.id = settings.id ?? add.id;
      if (!factory.acceptsAdds) throw closedError();
      if (middleware.add.length === 0) return this.#store(add, target, args, settings);

      // Counted from here, so that a close waits for an add that is still in middleware.
      factory.backlog.enter(0);
      add.bytes = 0;
      this.#storeThroughMiddleware(add.id, target, args, settings).then(
        ({ id, duplicate }) => add.resolve(duplicate ? { duplicateOf: id } : 'stored'),
        (error: unknown) => add.reject(error),
      );
    } catch (error) {
      add.reject(error);
    }
  }

  async #storeThroughMiddleware(
    id: string,
    target: Target,
    args: unknown,
    settings: AddSettings,
  ): Promise<AddResult> {
    const { config, middleware, reporter } = this.#queue;
    const message: OutgoingMessage = {
      id,
      queue: config.name,
      task: target.name,
      args,
      headers: { ...settings.headers },
    };
    const store = (
      resolve: (result: AddResult) => void,
      reject: (error: AddError) => void,
    ): void => {
      const add = Object.assign(new PendingAdd(this.#queue, id, resolve, reject), {
        task: target.name,
      });
      try {
        const headers = addChecks.headers(message.headers, 'The headers after middleware');
        this.#store(add, target, message.args, { ...settings, headers });
      } catch (error) {
        add.reject(error);
      }
    };
    let stored: Promise<AddResult> | undefined;
    try {
      await runLayers(middleware.add, message, () => (stored = new Promise(store)));
    } catch (error) {
      if (!stored) throw error;
      // The caller must hear what became of the message, whatever the middleware did afterwards.
      await stored;
      reporter.error(callbackFailed('Middleware for add', error));
    }
    if (stored) return stored;
    throw new TaskqError('CALLBACK_FAILED', 'Middleware for add neither called next() nor threw');
  }

  /** Either throws, or sees to it that the add is settled. */
  #store(
    add: PendingAdd,
    { name, definition }: Target,
    args: unknown,
    settings: AddSettings,
  ): void {
    const { factory, middleware } = this.#queue;
    const { clock, backlog } = factory;
    // Packed at once, so that the caller may go on to change the args.
    const packed = packValue(args, 'args');
    // Middleware may store a message twice.
    const unique = settings.id === undefined && middleware.add.length === 0;
    const draft = { id: add.id, task: name, packed, settings, now: clock.now(), unique };
    backlog.enter(packed.length);
    add.bytes = packed.length;
    const checking = definition?.schema && applySchema(definition, args);
    const waiting =
      checking instanceof Promise
        ? checking.then(() => this.#send(draft, add))
        : this.#send(draft, add);
    waiting?.catch((error: unknown) => add.reject(error));
  }

  #send(draft: Draft, add: PendingAdd): Promise<undefined> | undefined {
    return this.#inOrder.run(compressIfSmaller(draft.packed), (stored) => {
      send(this.#queue, draft, stored, add);
      return undefined;
    });
  }
}
