import { BackendError, type AdapterContext, type Call } from '@taskq/core';
import { messageOf, monotonicOf, noop, toError } from '@taskq/core/internal';
import { within } from './connection/deadline.ts';
import { isSchemaMissing } from './connection/errors.ts';
import { Statements } from './connection/statements.ts';
import type { Config } from './options.ts';
import { prepareSchema, type SchemaState } from './schema.ts';
import type { Operation } from './sql/entry.ts';
import { AGAIN } from './sql/helpers.ts';
import { quoteIdentifier } from './sql/quote.ts';

/** How often, in ms, a process that uses the database deletes the rows that have expired. */
const SWEEP_EVERY = 10_000;

/** How long in ms a process that closes before its first sweep waits for one. */
const SWEEP_AT_CLOSE = 500;

export interface Request {
  readonly operation: Operation;
  /** The name of a queue or a scope, as the core knows it. */
  readonly name?: string;
  readonly args?: object;
  readonly bytes?: Buffer;
}

export interface Reply<T> {
  readonly data: T;
  readonly bytes: Buffer | undefined;
}

/** The operations of `sql/entry.ts`, for one factory. */
export class Database {
  readonly schema: string;
  /** Is in front of each stored name. No queue or scope has a colon in its name. */
  readonly prefix: string;
  /** The queues that are known to be ordered. A server that has lost its data learns it again from these. */
  readonly orderedQueues: Set<string> = new Set();
  readonly #statements: Statements;
  readonly #mayMigrate: boolean;
  readonly #monotonic: () => number;
  #prepared: Promise<SchemaState> | undefined;
  #isReady = false;
  #sweepAt: number;
  #owesSweep: boolean;

  constructor({ server, schema, migrate }: Config, { prefix, clock, readOnly }: AdapterContext) {
    this.schema = schema;
    this.prefix = prefix === undefined ? '' : `${prefix}:`;
    this.#statements = new Statements(server);
    this.#mayMigrate = migrate && !readOnly;
    this.#monotonic = monotonicOf(clock);
    this.#sweepAt = readOnly ? Infinity : this.#monotonic() + SWEEP_EVERY;
    this.#owesSweep = !readOnly;
  }

  /** Resolves once the schema is ready. A failure is not remembered. */
  prepare({ signal }: Call): Promise<SchemaState> {
    this.#prepared ??= prepareSchema(this.#statements, this.schema, this.#mayMigrate);
    const prepared = this.#prepared;
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(nothingSent('No answer came from Postgres in time'));
      signal.addEventListener('abort', giveUp);
      prepared
        .then(resolve, (error: unknown) => {
          if (this.#prepared === prepared) this.#prepared = undefined;
          reject(
            error instanceof BackendError ? nothingSent(error.message, error) : toError(error),
          );
        })
        .finally(() => signal.removeEventListener('abort', giveUp))
        .catch(noop);
    });
  }

  /** For an operation whose reply has no bytes. */
  async run<T>(request: Request, call: Call): Promise<T> {
    return (await this.exchange<T>(request, call)).data;
  }

  async exchange<T>(request: Request, call: Call): Promise<Reply<T>> {
    if (!this.#isReady) await this.prepare(call);
    for (;;) {
      const reply = await this.#send(request, call);
      this.#isReady = true;
      if (reply.data === AGAIN) continue;
      if (this.#monotonic() >= this.#sweepAt) void this.#sweep(SWEEP_EVERY);
      return reply as Reply<T>;
    }
  }

  /** A statement of its own, which needs no schema. */
  query(text: string, values: unknown[], { signal }: Call): ReturnType<Statements['query']> {
    return this.#statements.query(text, values, signal);
  }

  async close(): Promise<void> {
    // Where all processes are short-lived, nothing else would delete what has expired.
    if (this.#owesSweep && this.#isReady) await this.#sweep(SWEEP_AT_CLOSE);
    return this.#statements.close();
  }

  async #send(request: Request, { signal }: Call): Promise<Reply<unknown>> {
    const { operation, name = '', args = {}, bytes = null } = request;
    // The operation is in the text, so that pg_stat_activity shows it.
    const text = `CALL ${quoteIdentifier(this.schema)}.run('${operation}', $1, $2, $3, NULL, NULL)`;
    const isOrdered =
      (operation === 'add' || operation === 'reserve') && this.orderedQueues.has(name);
    const json = JSON.stringify(isOrdered ? { isOrdered, ...args } : args);
    const values = [this.prefix + name, json, bytes];
    try {
      const [row] = await this.#statements.query(text, values, signal);
      return {
        data: typeof row?.data === 'string' ? JSON.parse(row.data) : undefined,
        bytes: typeof row?.bytes === 'string' ? Buffer.from(row.bytes, 'hex') : undefined,
      };
    } catch (error) {
      if (!isSchemaMissing(error)) throw error;
      // It has been dropped, or the server has come back without its data.
      [this.#prepared, this.#isReady] = [undefined, false];
      throw new BackendError(messageOf(error), { cause: error, applied: 'no' });
    }
  }

  #sweep(timeout: number): Promise<void> {
    this.#owesSweep = false;
    this.#sweepAt = this.#monotonic() + SWEEP_EVERY;
    // What it leaves does no harm until the next time.
    return within(timeout, (call) => this.run<undefined>({ operation: 'sweep' }, call)).catch(noop);
  }
}

function nothingSent(message: string, cause?: BackendError): BackendError {
  return new BackendError(message, { cause, retryable: cause?.retryable ?? true, applied: 'no' });
}
