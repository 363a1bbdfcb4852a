import { brand } from '../util/brand.ts';
import { BackendError, messageOf, quote, TaskqError } from './errors.ts';
import type { AddResult } from './options/add.ts';

/**
 * The error with which `add` rejects. To try again, pass its `id`, so that memory, Redis and
 * Postgres store no second copy.
 */
export class AddError extends TaskqError {
  static {
    brand(this, 'AddError');
  }

  override readonly name: string = 'AddError';
  readonly id: string;
  /** `'unknown'` if the message was sent and no answer came. */
  readonly stored: 'no' | 'unknown';

  constructor(message: { queue: string; task: string; id: string }, cause: unknown) {
    const stored = cause instanceof BackendError ? cause.applied : 'no';
    const verdict = stored === 'no' ? 'was not added' : 'may or may not have been added';
    super(
      cause instanceof TaskqError ? cause.code : 'CALLBACK_FAILED',
      `Task ${quote(message.task)} ${verdict} to queue ${quote(message.queue)}: ${messageOf(cause)}`,
      { cause },
    );
    this.id = message.id;
    this.stored = stored;
  }
}

/** Some items of an `addMany` failed. */
export class AddManyError extends TaskqError {
  static {
    brand(this, 'AddManyError');
  }

  override readonly name: string = 'AddManyError';
  /** One entry for each item, in order: its result if it was stored, and otherwise its error. */
  readonly results: (AddResult | AddError)[];

  constructor(results: (AddResult | AddError)[]) {
    const failed = results.filter((result) => result instanceof AddError);
    const [first] = failed;
    super(
      'ADD_MANY_FAILED',
      `${failed.length} of ${results.length} items failed; "results" says which. The first is item ${results.findIndex((result) => result === first)}: ${messageOf(first)}`,
      { cause: first },
    );
    this.results = results;
  }
}
