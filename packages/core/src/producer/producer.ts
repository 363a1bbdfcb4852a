import { compressIfSmaller, packValue } from '../codec/args.ts';
import { callbackFailed, TaskqError } from '../errors.ts';
import { runLayers, type OutgoingMessage } from '../middleware.ts';
import { identifier } from '../options/names.ts';
import type { QueueRuntime } from '../runtime.ts';
import { applySchema } from '../schema.ts';
import { closedError } from '../store/caller.ts';
import { definitionOf, type TaskDefinition } from '../task.ts';
import { Sequencer } from '../util/async.ts';
import { AddError } from './add-errors.ts';
import { addChecks, resolveAddOptions, type AddResult, type AddSettings } from './add-options.ts';
import { send } from './send.ts';

/** A task to add: its name, and its definition where this process has one. */
export interface Target {
  readonly name: string;
  readonly definition: TaskDefinition | undefined;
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
  async add(
    task: unknown,
    args: unknown,
    options: unknown,
    checked?: AddSettings,
  ): Promise<AddResult> {
    const { config, factory, middleware } = this.#queue;
    let id = factory.nextId();
    let target: Target | undefined;
    this.pending++;
    try {
      target = this.target(task);
      const settings = checked ?? resolveAddOptions(options);
      id = settings.id ?? id;
      if (!factory.acceptsAdds) throw closedError();
      return await (middleware.add.length === 0
        ? this.#store(id, target, args, settings)
        : this.#storeThroughMiddleware(id, target, args, settings));
    } catch (error) {
      if (error instanceof AddError && error.id === id) throw error;
      throw new AddError({ queue: config.name, task: target?.name ?? '', id }, error);
    } finally {
      this.pending--;
    }
  }

  async #storeThroughMiddleware(
    id: string,
    target: Target,
    args: unknown,
    settings: AddSettings,
  ): Promise<AddResult> {
    const { config, factory, middleware, reporter } = this.#queue;
    const message: OutgoingMessage = {
      id,
      queue: config.name,
      task: target.name,
      args,
      headers: { ...settings.headers },
    };
    let stored: Promise<AddResult> | undefined;
    // Counted from here, so that a close waits for an add that is still in middleware.
    factory.backlog.enter(0);
    try {
      await runLayers(middleware.add, message, () => {
        const headers = addChecks.headers(message.headers, 'The headers after middleware');
        return (stored = this.#store(id, target, message.args, { ...settings, headers }));
      });
    } catch (error) {
      if (!stored) throw error;
      // The caller must hear what became of the message, whatever the middleware did afterwards.
      await stored;
      reporter.error(callbackFailed('Middleware for add', error));
    } finally {
      factory.backlog.leave(0);
    }
    if (stored) return stored;
    throw new TaskqError('CALLBACK_FAILED', 'Middleware for add neither called next() nor threw');
  }

  async #store(
    id: string,
    target: Target,
    args: unknown,
    settings: AddSettings,
  ): Promise<AddResult> {
    const { factory } = this.#queue;
    const now = factory.clock.now();
    // Packed before the first await, so that the caller may go on to change the args.
    const packed = packValue(args, 'args');
    factory.backlog.enter(packed.length);
    try {
      const checking = target.definition && applySchema(target.definition, args);
      if (checking instanceof Promise) await checking;
      const outcome = await this.#inOrder.run(compressIfSmaller(packed), (stored) =>
        send(this.#queue, { id, task: target.name, packed, settings, now }, stored),
      );
      return outcome === 'stored'
        ? { id, duplicate: false }
        : { id: outcome.duplicateOf, duplicate: true };
    } finally {
      factory.backlog.leave(packed.length);
    }
  }
}
