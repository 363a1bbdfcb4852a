import type * as Sdk from '@aws-sdk/client-sqs';
import { TaskqError, type Call } from '@taskq/core';
import { missingPackage, noop, quote } from '@taskq/core/internal';
import { explain } from './errors.ts';
import type { SqsBackendOptions } from './options.ts';

interface Actions {
  GetQueueUrl: [Sdk.GetQueueUrlRequest, Sdk.GetQueueUrlResult];
  CreateQueue: [Sdk.CreateQueueRequest, Sdk.CreateQueueResult];
  GetQueueAttributes: [Sdk.GetQueueAttributesRequest, Sdk.GetQueueAttributesResult];
  ListQueues: [Sdk.ListQueuesRequest, Sdk.ListQueuesResult];
  PurgeQueue: [Sdk.PurgeQueueRequest, unknown];
  SendMessageBatch: [Sdk.SendMessageBatchRequest, Partial<Sdk.SendMessageBatchResult>];
  ReceiveMessage: [Sdk.ReceiveMessageRequest, Sdk.ReceiveMessageResult];
  DeleteMessageBatch: [Sdk.DeleteMessageBatchRequest, Partial<Sdk.DeleteMessageBatchResult>];
  ChangeMessageVisibilityBatch: [
    Sdk.ChangeMessageVisibilityBatchRequest,
    Partial<Sdk.ChangeMessageVisibilityBatchResult>,
  ];
}

type Sender = Pick<Sdk.SQSClient, 'send'>;

/** Loaded on first use, so that a program or a bundle that never uses SQS does without it. */
export async function loadSdk(): Promise<typeof Sdk> {
  try {
    return await import('@aws-sdk/client-sqs');
  } catch (error) {
    throw missingPackage('The SQS backend', '@aws-sdk/client-sqs', error);
  }
}

/** Calls SQS, each time with the core's deadline, and explains what fails. */
export class SqsApi {
  readonly #options: SqsBackendOptions;
  #sdk: Promise<typeof Sdk> | undefined;
  #own: Sdk.SQSClient | undefined;

  constructor(options: SqsBackendOptions) {
    this.#options = options;
  }

  async call<Name extends keyof Actions>(
    name: Name,
    input: Actions[Name][0],
    call: Call,
  ): Promise<Actions[Name][1]> {
    const sdk = await (this.#sdk ??= loadSdk());
    const Command = sdk[`${name}Command`] as unknown as new (
      input: unknown,
    ) => Sdk.ListQueuesCommand;
    try {
      call.signal.throwIfAborted();
      return await this.#client(sdk).send(new Command(input), { abortSignal: call.signal });
    } catch (error) {
      call.signal.throwIfAborted();
      const { QueueName, QueueUrl } = input as { QueueName?: string; QueueUrl?: string };
      const queue = QueueName ?? QueueUrl?.split('/').at(-1);
      throw explain(name, queue ? ` on queue ${quote(queue)}` : '', error);
    }
  }

  /** The date in the header of a reply, which a refusal has too. It is exact to half a second. */
  async date(call: Call): Promise<number> {
    const sdk = await (this.#sdk ??= loadSdk());
    const command = new sdk.ListQueuesCommand({ MaxResults: 1 });
    let header: string | undefined;
    command.middlewareStack.add(
      (next) => async (args) => {
        const reply = await next(args);
        header = (reply.response as { headers?: { date?: string } }).headers?.date;
        return reply;
      },
      { step: 'deserialize', priority: 'low' },
    );
    await this.#client(sdk).send(command, { abortSignal: call.signal }).catch(noop);
    if (header === undefined)
      throw new TaskqError('UNSUPPORTED', 'SQS has not said what time it is');
    return Date.parse(header) + 500;
  }

  close(): void {
    this.#own?.destroy();
  }

  #client({ SQSClient }: typeof Sdk): Sender {
    const { client, region, endpoint } = this.#options;
    if (client) return client as Sender;
    // Each long poll holds a socket. The core bounds the calls, and does the retrying.
    const agent = { keepAlive: true, maxSockets: Infinity };
    const requestHandler = { httpAgent: agent, httpsAgent: agent };
    return (this.#own ??= new SQSClient({ region, endpoint, requestHandler, maxAttempts: 1 }));
  }
}
