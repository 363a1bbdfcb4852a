import {
  boolean,
  checkOptions,
  checkThat,
  hasMethods,
  invalidOption,
  oneOf,
  parseUrl,
  quote,
  record,
  text,
} from '@taskq/core/internal';

/** An `SQSClient` of @aws-sdk/client-sqs. */
export interface SqsClient {
  send(...args: never[]): unknown;
}

export interface SqsBackendOptions {
  /**
   * Your own client, which taskq neither reconfigures nor destroys.
   * @default a new one, with the SDK's usual credentials
   */
  client?: SqsClient;
  /**
   * The region of the new client.
   * @default the SDK's, as from AWS_REGION
   */
  region?: string;
  /**
   * Another address for SQS, for example that of an emulator. It applies to the client that taskq
   * creates.
   * @default that of the region
   */
  endpoint?: string;
  /**
   * Whether to create a queue that is missing.
   * @default true
   */
  create?: boolean;
  /**
   * The URLs of existing queues, by their names in taskq. These queues are never looked up or
   * created. A URL that ends in `.fifo` makes its queue ordered. The dead letters of `name` go to
   * the entry `name-dead`, and its priority `high` to `name--priority-high`. Without such an entry,
   * they go to the queue's URL with that ending added.
   * @default {}
   */
  queueUrls?: Readonly<Record<string, string>>;
}

const httpUrl = checkThat<string>(
  'an http:// or https:// URL',
  (value) => typeof value === 'string' && /^https?:\/\//.test(value) && URL.canParse(value),
);

export function resolveSqsOptions(
  given: string | SqsBackendOptions | undefined,
): SqsBackendOptions {
  const options = checkOptions('sqsBackend', typeof given === 'string' ? fromUrl(given) : given, {
    client: hasMethods<SqsClient>('an SQSClient', 'send'),
    region: text,
    endpoint: httpUrl,
    create: boolean,
    queueUrls: (value, label) =>
      Object.fromEntries(
        Object.entries(record(value, label)).map(([name, url]) => [
          name,
          httpUrl(url, `${label}: ${quote(name)}`),
        ]),
      ),
  });
  if (options.client && (options.region ?? options.endpoint)) {
    throw invalidOption(
      'sqsBackend: a "client" has its own "region" and "endpoint", so set them there and leave them out here',
    );
  }
  return options;
}

function fromUrl(url: string): SqsBackendOptions {
  const label = 'The SQS URL';
  const { scheme, username, password, hosts, path, query } = parseUrl(url, label);
  if (
    scheme !== 'sqs' ||
    username ||
    password ||
    hosts.length > 1 ||
    hosts[0]?.port ||
    path.length > 1
  ) {
    throw invalidOption(`${label} should look like sqs://us-east-1. The SDK finds the credentials`);
  }
  const { endpoint, create } = checkOptions(label, query, {
    endpoint: httpUrl,
    create: oneOf('true', 'false'),
  });
  return { region: hosts[0]?.host, endpoint, create: create !== 'false' };
}
