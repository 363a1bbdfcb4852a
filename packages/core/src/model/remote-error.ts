import { brand } from '../util/brand.ts';
import type { StoredError } from './stored-error.ts';

/** A copy of a handler's error, from another process or thread. Its `cause` is such a copy too. */
export class RemoteError extends Error {
  static {
    brand(this, 'RemoteError');
  }

  /** The `code` of the handler's error, if it had one. */
  readonly code: string | number | undefined;
  /** The members of an `AggregateError`. */
  declare readonly errors?: readonly RemoteError[];

  constructor({ name, message, code, stack, cause, errors }: StoredError) {
    super(message, cause && { cause: new RemoteError(cause) });
    this.name = name;
    this.code = code;
    if (stack) this.stack = stack;
    if (errors) this.errors = errors.map((member) => new RemoteError(member));
  }
}
