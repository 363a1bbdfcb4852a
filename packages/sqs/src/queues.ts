import {
  BackendError,
  TaskqError,
  type AdapterContext,
  type Call,
  type Finding,
} from '@taskq/core';
import {
  DAY,
  DEAD_SUFFIX,
  FIFO_SUFFIX,
  isRetryable,
  messageOf,
  ownerOfPriorityQueue,
  quote,
  SECOND,
  ServiceQueues,
  SQS_LIMITS,
  tooLarge,
  withoutFifoSuffix,
} from '@taskq/core/internal';
import type { SqsApi } from './api.ts';
import { MISSING_OR_DENIED, SqsError } from './errors.ts';
import type { SqsBackendOptions } from './options.ts';

const LONGEST_RETENTION = (14 * DAY) / SECOND;
const LARGEST_MESSAGE = 1024 * 1024;
/** The last two lift the limit of 300 calls a second from the whole queue. */
const FIFO_ATTRIBUTES = {
  FifoQueue: 'true',
  DeduplicationScope: 'messageGroup',
  FifoThroughputLimit: 'perMessageGroupId',
};

/** The Lambda handler tells by this which queue an event comes from. */
export const NAME_AT_SQS: unique symbol = Symbol.for('taskq.nameAtSqs');
export interface NamesQueues {
  readonly [NAME_AT_SQS]: (queue: string) => string;
}

export interface SqsQueue {
  readonly url: string;
  /** In bytes of text. */
  readonly maxSize: number;
  /** In seconds. */
  readonly retention: number;
  /** See `Delivery`. Unknown if the retention is. */
  readonly fullDelay: number | undefined;
  /** Its settings that can lose messages. */
  readonly flaws: readonly Finding[];
}

const isMissing = (error: unknown): boolean =>
  error instanceof SqsError && error.reason === 'QueueDoesNotExist';
const isHidden = (error: unknown): error is SqsError =>
  error instanceof SqsError && error.reason === MISSING_OR_DENIED;

const isDenied = (error: unknown): boolean =>
  error instanceof SqsError && error.reason.includes('AccessDenied');

/** The queue whose dead letters, priority or ordered messages a name is for, or else the name itself. */
function ownerOf(name: string): string {
  if (name.endsWith(DEAD_SUFFIX)) return name.slice(0, -DEAD_SUFFIX.length);
  return ownerOfPriorityQueue(name) ?? withoutFifoSuffix(name);
}

/** Finds each queue, creates it where that is allowed, and reads its settings. */
export class SqsQueues {
  readonly #api: SqsApi;
  readonly #options: SqsBackendOptions;
  readonly #urls: ReadonlyMap<string, string>;
  readonly #context: AdapterContext;
  readonly #known: ServiceQueues<SqsQueue>;

  constructor(api: SqsApi, options: SqsBackendOptions, context: AdapterContext) {
    this.#api = api;
    this.#options = options;
    this.#urls = new Map(Object.entries(options.queueUrls ?? {}));
    this.#context = context;
    this.#known = new ServiceQueues(context.prefix, {
      find: (...args) => this.#find(...args),
      isMissing,
    });
  }

  /** Works on a queue, which is created if it is missing and that is allowed. */
  async use<T>(name: string, call: Call, work: (queue: SqsQueue) => Promise<T>): Promise<T> {
    const result = await this.#known.on(name, this.mayCreate(name), call, work);
    if (result === undefined) throw this.#missing(name);
    return result;
  }

  /** Works on a queue if it exists. One that should have been set up must not pass for empty. */
  async look<T>(
    name: string,
    call: Call,
    work: (queue: SqsQueue) => Promise<T>,
  ): Promise<T | undefined> {
    const result = await this.#known.on(name, false, call, work);
    if (result !== undefined || this.mayCreate(name) || name.endsWith(DEAD_SUFFIX)) return result;
    throw this.#missing(name);
  }

  /** Whether a queue exists, after creating it if that is asked for and allowed. */
  async exists(name: string, create: boolean, call: Call): Promise<boolean> {
    // A queue whose URL is given has just those other queues that are given or declared too.
    if (this.#givenUrlOfOwner(name) !== undefined) return this.#ownUrl(name) !== undefined;
    try {
      return await this.#known.has(name, create && this.mayCreate(name), call);
    } catch (error) {
      // A policy that names just the queues in use refuses to say that another does not exist.
      if (create || !(isHidden(error) || isDenied(error))) throw error;
      return false;
    }
  }

  async list(call: Call): Promise<string[]> {
    if (this.#urls.size > 0) return [...this.#urls.keys()];
    const request = { QueueNamePrefix: this.#known.stem || undefined, MaxResults: 1000 };
    const urls: string[] = [];
    let NextToken: string | undefined;
    do {
      const page = await this.#api.call('ListQueues', { ...request, NextToken }, call);
      urls.push(...(page.QueueUrls ?? []));
      NextToken = page.NextToken;
    } while (NextToken);
    return this.#known.own(urls.map((url) => url.slice(url.lastIndexOf('/') + 1)));
  }

  nameAtSqs(name: string): string {
    return this.#givenUrl(name)?.replace(/\/$/, '').split('/').at(-1) ?? this.#known.stem + name;
  }

  tooLarge(name: string, size: number, limit: number): TaskqError {
    const where = `the SQS queue ${quote(this.nameAtSqs(name))}`;
    if (!name.endsWith(DEAD_SUFFIX))
      return tooLarge(size, limit, `${where} (its MaximumMessageSize)`);
    // The burial is tried again, and must then see a limit that has been raised.
    this.#known.forget(name);
    return new TaskqError(
      'TOO_LARGE',
      `A dead letter of ${size} bytes does not fit ${where}, whose limit is ${limit}. Raise its MaximumMessageSize to that of the live queue`,
    );
  }

  mayCreate(name: string): boolean {
    return this.#options.create !== false && this.#givenUrl(name) === undefined;
  }

  #missing(name: string): BackendError {
    const mayCreate = this.mayCreate(name);
    // A queue that has just been created takes a second to be usable.
    const advice = mayCreate
      ? 'yet'
      : `and taskq may not create it. Create it${name.endsWith(DEAD_SUFFIX) ? ' for the dead letters' : ''}`;
    const queue = this.#givenUrl(name) ?? this.#known.stem + name;
    return new BackendError(`The SQS queue ${quote(queue)} does not exist ${advice}`, {
      retryable: mayCreate,
      applied: 'no',
    });
  }

  #givenUrl(name: string): string | undefined {
    const own = this.#ownUrl(name);
    const ofOwner = this.#givenUrlOfOwner(name);
    if (own !== undefined || ofOwner === undefined) return own;
    return withoutFifoSuffix(ofOwner) + name.slice(ownerOf(name).length);
  }

  /** The entry under a queue's plain name may be the URL of its FIFO queue. */
  #ownUrl(name: string): string | undefined {
    const isFifo = name.endsWith(FIFO_SUFFIX);
    const urls = [this.#urls.get(name), this.#urls.get(withoutFifoSuffix(name))];
    return urls.find((url) => url?.endsWith(FIFO_SUFFIX) === isFifo);
  }

  #givenUrlOfOwner(name: string): string | undefined {
    const owner = ownerOf(name);
    return this.#urls.get(owner) ?? this.#urls.get(owner + FIFO_SUFFIX);
  }

  async #find(QueueName: string, create: boolean, call: Call): Promise<SqsQueue | undefined> {
    let hidden: SqsError | undefined;
    try {
      const url =
        this.#givenUrl(QueueName.slice(this.#known.stem.length)) ??
        (await this.#api.call('GetQueueUrl', { QueueName }, call)).QueueUrl;
      return await this.#describe(QueueName, url ?? '', call);
    } catch (error) {
      if (create && isHidden(error)) hidden = error;
      else if (!isMissing(error)) throw error;
    }
    if (!create) return undefined;
    const Attributes = {
      MessageRetentionPeriod: String(LONGEST_RETENTION),
      ...(QueueName.endsWith(FIFO_SUFFIX) && FIFO_ATTRIBUTES),
    };
    const { QueueUrl = '' } = await this.#api
      .call('CreateQueue', { QueueName, Attributes }, call)
      .catch((error: unknown) => {
        // The queue may well exist, and then the cause is the look-up.
        const isRefusal =
          error instanceof SqsError && (!error.retryable || error.reason === 'QueueNameExists');
        throw hidden && isRefusal ? hidden : error;
      });
    return {
      url: QueueUrl,
      maxSize: LARGEST_MESSAGE,
      retention: LONGEST_RETENTION,
      fullDelay: SQS_LIMITS.maxDelay,
      flaws: [],
    };
  }

  async #describe(name: string, url: string, call: Call): Promise<SqsQueue> {
    const flaws: Finding[] = [];
    const warn = (check: string, problem: string): void => {
      const message = `The SQS queue ${quote(name)} ${problem}`;
      flaws.push({ check, status: 'problem', message });
      this.#context.logger.warn({ queue: name }, message);
    };
    const { Attributes = {} } = await this.#api
      .call('GetQueueAttributes', { QueueUrl: url, AttributeNames: ['All'] }, call)
      .catch((error: unknown) => {
        if (isRetryable(error) || isMissing(error) || !(error instanceof SqsError)) throw error;
        warn(
          'IAM actions',
          `is used without knowing its retention and size limit. ${messageOf(error)}`,
        );
        return { Attributes: undefined };
      });

    const retention = Number(Attributes.MessageRetentionPeriod ?? LONGEST_RETENTION);
    if (retention < LONGEST_RETENTION) {
      warn(
        'retention',
        `deletes a message that nobody has received for ${retention} s. Raise MessageRetentionPeriod to ${LONGEST_RETENTION}`,
      );
    }
    if (Attributes.RedrivePolicy) {
      warn(
        'redrive',
        'has a redrive policy, which moves messages regardless of their retryLimit. Remove it, since taskq keeps its own dead letters',
      );
    }
    const fullDelay = Attributes.MessageRetentionPeriod
      ? Math.min(SQS_LIMITS.maxDelay, Math.floor(retention / 2) * SECOND)
      : undefined;
    return {
      url,
      retention,
      fullDelay,
      flaws,
      maxSize: Number(Attributes.MaximumMessageSize ?? LARGEST_MESSAGE),
    };
  }
}
