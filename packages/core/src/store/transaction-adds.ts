import { TransactionEndedError } from '../model/errors.ts';
import type { AddSettings } from '../model/options/add.ts';
import type {
  AddOutcome,
  Backend,
  NewMessage,
  Transaction,
  Transactions,
} from '../ports/backend.ts';
import type { Sink } from '../util/async.ts';
import { Batcher } from './batcher.ts';
import { CALL_TIMEOUT, type Caller } from './caller.ts';
import { unsupported } from './layout.ts';
import { bytesOfBody } from './queue-client.ts';

/**
 * The adds of one queue that go into transactions of the user's. Those of one transaction share their
 * calls, and no others. None is repeated, since a failed statement has ended its transaction.
 */
export class TransactionAdds {
  readonly #backend: Pick<Backend, 'name' | 'limits' | 'transactions'>;
  readonly #caller: Caller;
  readonly #queue: string;
  readonly #batchers = new WeakMap<Transaction, Batcher<NewMessage, AddOutcome>>();

  constructor(
    backend: Pick<Backend, 'name' | 'limits' | 'transactions'>,
    caller: Caller,
    queue: string,
  ) {
    this.#backend = backend;
    this.#caller = caller;
    this.#queue = queue;
  }

  /** Throws unless an add with these settings can go into a transaction. */
  check({ id, once }: AddSettings): void {
    this.#transactions();
    if (id !== undefined && once?.debounce) {
      throw unsupported(
        this.#queue,
        'an add with "transaction" cannot have both "debounce" and an "id", since it may not remove the earlier message with that id',
      );
    }
  }

  addInto(
    sink: Sink<AddOutcome>,
    message: NewMessage,
    transaction: Transaction,
    deadline: number,
  ): void {
    const batcher = this.#batchers.get(transaction) ?? this.#batcherFor(transaction);
    batcher.enqueue(message, sink, deadline);
  }

  #batcherFor(transaction: Transaction): Batcher<NewMessage, AddOutcome> {
    let ended: TransactionEndedError | undefined;
    const batcher = new Batcher<NewMessage, AddOutcome>({
      caller: this.#caller,
      limits: { ...this.#backend.limits, maxCalls: 1 },
      timeout: CALL_TIMEOUT,
      retries: false,
      bytesOf: bytesOfBody,
      send: async (messages, call) => {
        if (ended) throw ended;
        try {
          return await this.#transactions().add(this.#queue, messages, transaction, call);
        } catch (error) {
          if (error instanceof TransactionEndedError) {
            ended = error;
            this.#batchers.delete(transaction);
          }
          throw error;
        }
      },
    });
    this.#batchers.set(transaction, batcher);
    return batcher;
  }

  #transactions(): Transactions {
    const { name, transactions } = this.#backend;
    if (transactions) return transactions;
    throw unsupported(
      this.#queue,
      `${name} cannot add inside a "transaction". That takes Postgres, or 'memory:?like=postgres' in a test`,
    );
  }
}
