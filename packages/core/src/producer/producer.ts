import { COMPRESS_FROM, compressIfSmaller, packValue, type StoredArgs } from '../codec/args.ts';
import { AddError } from '../model/add-errors.ts';
import { callbackFailed, closedError, TaskqError } from '../model/errors.ts';
import type { OutgoingMessage } from '../model/interfaces.ts';
import type { Lifecycle } from '../model/lifecycle.ts';
import { runLayers, type MiddlewareStack } from '../model/middleware.ts';
import {
  addChecks,
  resolveAddOptions,
  type AddResult,
  type AddSettings,
} from '../model/options/add.ts';
import { identifier } from '../model/options/names.ts';
import { applySchema } from '../model/schema.ts';
import { definitionOf, type TaskDefinition } from '../model/task.ts';
import type { AddOutcome } from '../ports/backend.ts';
import type { MonotonicClock } from '../ports/clock.ts';
import type { Layout } from '../store/layout.ts';
import { Sequencer, type Awaitable, type Sink } from '../util/async.ts';
import { misplacedOptions } from './misplaced-options.ts';
import type { PendingAdds } from './pending-adds.ts';
import { placementOf, PLAIN } from './placement.ts';
import type { Draft, Sender } from './sender.ts';

/** A task to add: its name, and its definition where this process has one. */
export interface Target {
  readonly name: string;
  readonly definition: TaskDefinition | undefined;
}

export interface ProducerParts {
  readonly queue: string;
  readonly tasks: ReadonlyMap<string, TaskDefinition>;
  readonly middleware: MiddlewareStack;
  readonly sender: Sender;
  readonly layout: Pick<Layout, 'prepare'>;
  readonly addTimeout: number;
  /** Those of the whole factory. */
  readonly pendingAdds: PendingAdds;
  readonly lifecycle: Readonly<Lifecycle>;
  readonly clock: MonotonicClock;
  readonly nextId: () => string;
  readonly report: (error: Error) => void;
  readonly warn: (message: string) => void;
}

/** Counts the adds of one queue that have not settled. */
interface AddCount {
  readonly queue: string;
  readonly ofFactory: PendingAdds;
  pending: number;
}

/** One add, from the caller's call until it has its answer. */
class PendingAdd implements Sink<AddOutcome> {
  id: string;
  task = '';
  /** What it counts for among the factory's pending adds, once it is one of them. */
  bytes: number | undefined = undefined;
  readonly #count: AddCount;
  readonly #resolve: (result: AddResult) => void;
  readonly #reject: (error: AddError) => void;

  constructor(
    count: AddCount,
    id: string,
    resolve: (result: AddResult) => void,
    reject: (error: AddError) => void,
  ) {
    this.id = id;
    this.#count = count;
    this.#resolve = resolve;
    this.#reject = reject;
    count.pending++;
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
    this.#reject(own ? error : new AddError({ queue: this.#count.queue, task, id }, error));
  }

  #leave(): void {
    this.#count.pending--;
    if (this.bytes !== undefined) this.#count.ofFactory.leave(this.bytes);
  }
}

/** Takes an add from the caller's values to the backend: checks, middleware, encoding, storing. */
export class Producer {
  readonly #parts: ProducerParts;
  readonly #count: AddCount;
  readonly #inOrder = new Sequencer();

  constructor(parts: ProducerParts) {
    this.#parts = parts;
    this.#count = { queue: parts.queue, ofFactory: parts.pendingAdds, pending: 0 };
  }

  /** Adds that have not settled. */
  get pending(): number {
    return this.#count.pending;
  }

  /** The error for an add that was refused before it was submitted. */
  refusal(task: string, cause: unknown): AddError {
    const { queue, nextId } = this.#parts;
    return new AddError({ queue, task, id: nextId() }, cause);
  }

  target(task: unknown): Target {
    if (typeof task === 'string') {
      const name = identifier(task, 'The name of a task');
      return { name, definition: this.#parts.tasks.get(name) };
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
    const { nextId, lifecycle, middleware } = this.#parts;
    const add = new PendingAdd(this.#count, nextId(), resolve, reject);
    try {
      const target = this.target(task);
      add.task = target.name;
      const settings = checked ?? resolveAddOptions(options);
      add.id = settings.id ?? add.id;
      const warning =
        (options ?? checked) === undefined && misplacedOptions(target.definition, args);
      if (warning) this.#parts.warn(warning);
      if (!lifecycle.acceptsAdds) throw closedError();
      if (middleware.add.length === 0) this.#store(add, target, args, settings);
      else this.#enterMiddleware(add, target, args, settings);
    } catch (error) {
      add.reject(error);
    }
  }

  #enterMiddleware(add: PendingAdd, target: Target, args: unknown, settings: AddSettings): void {
    // Counted from here, so that a close waits for an add that is still in middleware.
    this.#parts.pendingAdds.enter(0);
    add.bytes = 0;
    this.#storeThroughMiddleware(add.id, target, args, settings).then(
      ({ id, duplicate }) => add.resolve(duplicate ? { duplicateOf: id } : 'stored'),
      (error: unknown) => add.reject(error),
    );
  }

  async #storeThroughMiddleware(
    id: string,
    target: Target,
    args: unknown,
    settings: AddSettings,
  ): Promise<AddResult> {
    const { queue, middleware, report } = this.#parts;
    const message: OutgoingMessage = {
      id,
      queue,
      task: target.name,
      args,
      headers: { ...settings.headers },
    };
    const store = (
      resolve: (result: AddResult) => void,
      reject: (error: AddError) => void,
    ): void => {
      const add = Object.assign(new PendingAdd(this.#count, id, resolve, reject), {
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
      report(callbackFailed('Middleware for add', error));
    }
    if (stored) return stored;
    throw new TaskqError(
      'CALLBACK_FAILED',
      'An add middleware returned without calling next(). It must call next() or throw',
    );
  }

  /** Either throws, or sees to it that the add is settled. */
  #store(
    add: PendingAdd,
    { name, definition }: Target,
    args: unknown,
    settings: AddSettings,
  ): void {
    const { clock, middleware, pendingAdds, layout, addTimeout } = this.#parts;
    // Packed at once, so that the caller may go on to change the args.
    const packed = packValue(args, 'args');
    // Middleware may store a message twice.
    const unique = settings.id === undefined && middleware.add.length === 0;
    const date = clock.now();
    const draft = {
      id: add.id,
      task: name,
      isWorkflow: definition?.isWorkflow === true,
      packed,
      settings,
      date,
      unique,
      placement: PLAIN,
    };
    pendingAdds.enter(packed.length);
    add.bytes = packed.length;
    const checked = definition?.schema ? applySchema(definition, args) : args;
    if (definition?.schema && checked instanceof Promise)
      return this.#sendAfterSchema(checked, definition, draft, add);
    draft.placement = placementOf(settings, definition, checked);
    const preparing = layout.prepare(draft.placement, addTimeout);
    if (preparing || packed.length >= COMPRESS_FROM || !this.#inOrder.isIdle)
      this.#sendInOrder(preparing, draft, add);
    else this.#parts.sender.send(draft, { args: packed }, add);
  }

  /** A slow schema holds up later adds only if they might be in the same group. */
  #sendAfterSchema(
    checking: Promise<unknown>,
    definition: TaskDefinition,
    draft: Draft,
    add: PendingAdd,
  ): void {
    const { layout, addTimeout } = this.#parts;
    const preparing = checking.then((args) => {
      draft.placement = placementOf(draft.settings, definition, args);
      return layout.prepare(draft.placement, addTimeout);
    });
    if (draft.settings.group !== undefined || definition.group)
      return this.#sendInOrder(preparing, draft, add);
    preparing.then(
      () => this.#sendInOrder(undefined, draft, add),
      (error: unknown) => add.reject(error),
    );
  }

  /** For an add that has to wait for the queue's layout, its compression, or an earlier add. */
  #sendInOrder(preparing: Promise<unknown> | undefined, draft: Draft, add: PendingAdd): void {
    const send = async (): Promise<void> => {
      const compress = (): Awaitable<StoredArgs> => compressIfSmaller(draft.packed);
      await this.#inOrder.run(preparing?.then(compress) ?? compress(), (stored) =>
        this.#parts.sender.send(draft, stored, add),
      );
    };
    send().catch((error: unknown) => add.reject(error));
  }
}
