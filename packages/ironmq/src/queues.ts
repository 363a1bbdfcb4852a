import { BackendError, type AdapterContext, type Call, type Finding } from '@taskq/core';
import { DAY, isRetryable, quote, SECOND, ServiceQueues } from '@taskq/core/internal';
import { perform, refusalOf, type Action } from './api.ts';
import type { Transport } from './transport.ts';

const LONGEST_EXPIRY = (30 * DAY) / SECOND;
const PAGE = 100;

interface Info {
  readonly size?: number;
  readonly type?: string;
  readonly message_expiration?: number;
  readonly dead_letter?: unknown;
}

export interface IronQueue {
  /** In seconds. */
  readonly expiry: number;
  /** Its settings that can lose messages. */
  readonly flaws: readonly Finding[];
  /** Calls the API below the queue's own path. `what` is followed by the queue's name. */
  perform<T>(action: Action<T>, call: Call): Promise<T>;
}

export const INFO: Action<Info> = {
  what: 'look at',
  method: 'GET',
  path: '',
  read: ({ queue }) => (queue instanceof Object ? queue : undefined),
};

const isMissing = (error: unknown): boolean => refusalOf(error) === 'no queue';

/** Finds or creates each queue. A post would create it too, but with the default expiry. */
export class IronQueues {
  readonly #transport: Transport;
  readonly #context: AdapterContext;
  readonly #known: ServiceQueues<IronQueue>;

  constructor(transport: Transport, context: AdapterContext) {
    this.#transport = transport;
    this.#context = context;
    this.#known = new ServiceQueues(context.prefix, {
      find: (...args) => this.#find(...args),
      isMissing,
    });
  }

  /** Works on a queue, which is created if it is missing. */
  async use<T>(name: string, call: Call, work: (queue: IronQueue) => Promise<T>): Promise<T> {
    const result = await this.#known.on(name, true, call, work);
    if (result !== undefined) return result;
    throw new BackendError(`The IronMQ queue ${quote(this.#known.stem + name)} was deleted`, {
      applied: 'no',
    });
  }

  /** Works on a queue if it exists. */
  look<T>(
    name: string,
    call: Call,
    work: (queue: IronQueue) => Promise<T>,
  ): Promise<T | undefined> {
    return this.#known.on(name, false, call, work);
  }

  /** Whether a queue exists, after creating it if that is asked for. */
  async exists(name: string, create: boolean, call: Call): Promise<boolean> {
    try {
      return await this.#known.has(name, create, call);
    } catch (error) {
      // A token may be limited to the queues in use.
      if (create || refusalOf(error) === undefined || isRetryable(error)) throw error;
      return false;
    }
  }

  async list(call: Call): Promise<string[]> {
    const names: string[] = [];
    for (let full = true; full;) {
      const query = new URLSearchParams({
        per_page: String(PAGE),
        prefix: this.#known.stem,
        previous: names.at(-1) ?? '',
      });
      const read = ({ queues }: Record<string, unknown>): string[] | undefined =>
        Array.isArray(queues)
          ? queues.map((queue: { name?: unknown }) => String(queue.name))
          : undefined;
      const page = await perform(
        this.#transport,
        { what: 'list the queues', method: 'GET', path: `?${query.toString()}`, read },
        call,
      );
      names.push(...page);
      full = page.length === PAGE;
    }
    return this.#known.own(names);
  }

  async #find(name: string, create: boolean, call: Call): Promise<IronQueue | undefined> {
    const onQueue: IronQueue['perform'] = (action, each) => {
      const path = `/${encodeURIComponent(name)}${action.path}`;
      return perform(
        this.#transport,
        { ...action, path, what: `${action.what} queue ${quote(name)}` },
        each,
      );
    };
    const settings = { queue: { type: 'pull', message_expiration: LONGEST_EXPIRY } };
    const info = await onQueue(INFO, call).catch((error: unknown) => {
      if (!isMissing(error)) throw error;
      return create
        ? onQueue({ ...INFO, what: 'create', method: 'PUT', body: settings }, call)
        : undefined;
    });
    if (!info) return undefined;

    const { type = 'pull', message_expiration: expiry = LONGEST_EXPIRY, dead_letter } = info;
    const about = (problem: string): string => `The IronMQ queue ${quote(name)} ${problem}`;
    const flaws: Finding[] = [];
    const warn = (check: string, problem: string): void => {
      flaws.push({ check, status: 'problem', message: about(problem) });
      this.#context.logger.warn({ queue: name }, about(problem));
    };
    if (type !== 'pull') {
      throw new BackendError(about('is a push queue. Use a pull queue'), {
        retryable: false,
        applied: 'no',
      });
    }
    if (expiry < LONGEST_EXPIRY) {
      warn(
        'retention',
        `deletes a message that nobody has received for ${expiry} s. Raise message_expiration to ${LONGEST_EXPIRY}`,
      );
    }
    if (dead_letter)
      warn(
        'redrive',
        'has a dead_letter setting, which counts each lease renewal as a delivery. Remove it, since taskq keeps its own dead letters',
      );
    return { expiry, flaws, perform: onQueue };
  }
}
