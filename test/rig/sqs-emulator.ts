import type { IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buildApp } from 'fauxqs';
import { DUMMY_AWS } from './program.ts';
import { type MessageAttribute, Refusal } from './sqs-fifo-queue.ts';
import { FifoFront } from './sqs-fifo.ts';

export interface Entry {
  Id: string;
  MessageBody?: string;
  DelaySeconds?: number;
  ReceiptHandle?: string;
  VisibilityTimeout?: number;
  MessageAttributes?: Record<string, MessageAttribute>;
  MessageGroupId?: string;
  MessageDeduplicationId?: string;
}

export interface SqsRequest extends Partial<Entry> {
  action: string;
  QueueName?: string;
  QueueUrl?: string;
  Entries?: Entry[];
  Attributes?: Record<string, string>;
  AttributeNames?: string[];
  MessageAttributeNames?: string[];
  MessageSystemAttributeNames?: string[];
  MaxNumberOfMessages?: number;
  WaitTimeSeconds?: number;
}

export type SqsFault =
  | 'reset'
  | 'silence'
  | { status: number; code: string; message?: string; date?: Date }
  /** These entries of a batch fail, and the others go through. */
  | { entries: number[]; code: string; senderFault: boolean };

const HOLD_LIMIT = 43_200;
const JSON_TYPE = 'application/x-amz-json-1.0';

function actionOf({ headers }: { headers: IncomingHttpHeaders }): string {
  return String(headers['x-amz-target']).replace('AmazonSQS.', '');
}

function errorBody(code: string, message: string): string {
  return JSON.stringify({ __type: `com.amazonaws.sqs#${code}`, message });
}

/** fauxqs on loopback, with the limits and FIFO rules of AWS that it misses, and faults on command. */
export class SqsEmulator {
  /** Those of the last while, without their bodies. */
  readonly requests: SqsRequest[] = [];
  /** What AWS would have refused. */
  readonly violations: string[] = [];
  /** Decides the fate of each request. */
  fault: (request: SqsRequest) => SqsFault | undefined = () => undefined;
  /** If set, delays are skipped, and this is told of their seconds so that it can move a clock. */
  warp: ((seconds: number) => void) | undefined;
  now: () => number = () => Date.now();

  readonly #app = buildApp({ logger: false });
  readonly #fifo = new FifoFront(() => this.now());
  readonly #receivedAt = new Map<string, number>();
  readonly #failed = new WeakMap<object, object[]>();

  static async start(port = 0): Promise<SqsEmulator> {
    Object.assign(process.env, DUMMY_AWS);
    const emulator = new SqsEmulator();
    emulator.#hook();
    await emulator.#app.listen({ port, host: '127.0.0.1' });
    return emulator;
  }

  get port(): number {
    return (this.#app.server.address() as AddressInfo).port;
  }

  get endpoint(): string {
    return `http://127.0.0.1:${this.port}`;
  }

  get url(): string {
    return `sqs://us-east-1?endpoint=${this.endpoint}`;
  }

  /** Plans a fault for the next requests of one action. */
  failNext(action: string, fault: SqsFault, times = 1): void {
    this.fault = (request) => (request.action === action && times-- > 0 ? fault : undefined);
  }

  async stop(): Promise<void> {
    this.#fifo.close();
    await this.#app.close();
  }

  #hook(): void {
    this.#app.addHook('preHandler', async (http, reply) => {
      const action = actionOf(http);
      const body = http.body as Omit<SqsRequest, 'action'>;
      const Entries = body.Entries?.map(({ MessageBody, ...entry }) => entry);
      if (this.requests.push({ ...body, action, Entries }) > 200_000)
        this.requests.splice(0, 100_000);

      const broken = this.#check(body);
      const violation = broken ? new Refusal(broken) : this.#fifo.check({ ...body, action });
      if (violation) this.violations.push(`${action}: ${violation.message}`);
      const fault: SqsFault | undefined = violation
        ? { status: 400, code: violation.code, message: violation.message }
        : this.fault({ ...body, action });
      if (fault === 'reset' || fault === 'silence') {
        reply.hijack();
        if (fault === 'reset') http.raw.socket.resetAndDestroy();
      } else if (fault && 'status' in fault) {
        return reply
          .code(fault.status)
          .header('date', (fault.date ?? new Date()).toUTCString())
          .type(JSON_TYPE)
          .send(errorBody(fault.code, fault.message ?? 'Planned'));
      } else if (fault) {
        const failing = body.Entries?.filter((_, index) => fault.entries.includes(index)) ?? [];
        body.Entries = body.Entries?.filter((entry) => !failing.includes(entry));
        this.#failed.set(
          http,
          failing.map(({ Id }) => ({ Id, Code: fault.code, SenderFault: fault.senderFault })),
        );
      }
      for (const entry of this.warp ? (body.Entries ?? []) : []) {
        this.warp?.(entry.DelaySeconds ?? 0);
        if (entry.DelaySeconds) entry.DelaySeconds = 0;
      }
      if (fault === 'reset' || fault === 'silence') return undefined;

      const answer = await this.#fifo.serve({ ...body, action });
      if (answer instanceof Refusal)
        return reply.code(400).type(JSON_TYPE).send(errorBody(answer.code, answer.message));
      return answer && reply.type(JSON_TYPE).send(JSON.stringify(answer));
    });

    this.#app.addHook('onSend', async (http, { statusCode }, payload: unknown) => {
      const failed = this.#failed.get(http);
      if (typeof payload !== 'string' || !payload.startsWith('{')) return payload;
      const reply = JSON.parse(payload) as {
        Failed?: object[];
        Messages?: Entry[];
        Attributes?: Record<string, string>;
      };
      if (statusCode === 200)
        this.#fifo.follow({ ...(http.body as object), action: actionOf(http) }, reply);
      for (const { ReceiptHandle = '' } of reply.Messages ?? [])
        this.#receivedAt.set(ReceiptHandle, this.now());
      // AWS leaves out an empty list.
      const Failed = [...(reply.Failed ?? []), ...(failed ?? [])];
      const Messages = reply.Messages?.length ? reply.Messages : undefined;
      return JSON.stringify({ ...reply, Messages, Failed: Failed.length > 0 ? Failed : undefined });
    });
  }

  #check(body: Omit<SqsRequest, 'action'>): string | undefined {
    if (body.QueueName !== undefined && !/^[\w-]{1,80}$|^[\w-]{1,75}\.fifo$/.test(body.QueueName))
      return 'a bad queue name';
    for (const {
      DelaySeconds = 0,
      VisibilityTimeout = 0,
      ReceiptHandle,
      MessageAttributes = {},
    } of body.Entries ?? [body]) {
      if (!Number.isInteger(DelaySeconds) || DelaySeconds < 0 || DelaySeconds > 900)
        return `a delay of ${DelaySeconds}`;
      if (!Number.isInteger(VisibilityTimeout)) return `a visibility of ${VisibilityTimeout}`;
      if (Object.keys(MessageAttributes).length > 10) return 'over 10 attributes';
      const held = (this.now() - (this.#receivedAt.get(ReceiptHandle ?? '') ?? this.now())) / 1000;
      if (VisibilityTimeout > 0 && held + VisibilityTimeout > HOLD_LIMIT)
        return 'Total VisibilityTimeout is beyond the limit';
    }
    return undefined;
  }
}
