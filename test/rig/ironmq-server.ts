import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { IronQueue, Refusal } from './ironmq-queue.ts';

type Body = Record<string, unknown>;

export interface IronRequest {
  /** As in `POST /messages/:id/touch`, below the queue. */
  readonly route: string;
  readonly queue: string;
  readonly body: Body;
}

/** A raw reply, in place of the real one. With `applied`, the request takes effect first. */
export type IronFault = 'reset' | 'silence' | { status: number; text: string; applied?: boolean };

const TOKEN = 'dummy-token';
const PATH = /^\/3\/projects\/(\w+)\/queues(?:\/([^/]+))?(.*)$/;
const REQUEST_BYTES = 64_000;

function whole(body: Body, name: string, min: number, max: number, usual: number): number {
  const value = body[name] ?? usual;
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max)
    return value;
  throw new Refusal(400, `${name} must be from ${min} to ${max}`);
}

function listOf(value: unknown): Body[] {
  if (Array.isArray(value) && value.length >= 1 && value.length <= 100) return value as Body[];
  throw new Refusal(400, 'A list must have 1 to 100 items');
}

/** A strict server for the pull queues of the IronMQ v3 API, on loopback. */
export class IronmqServer {
  readonly queues: Map<string, IronQueue> = new Map();
  /** The routes of the last while. */
  readonly routes: string[] = [];
  /** Each 400 that it has answered. */
  readonly violations: string[] = [];
  fault: (request: IronRequest) => IronFault | undefined = () => undefined;
  /** If set, delays are skipped, and this is told of their seconds so that it can move a clock. */
  warp: ((seconds: number) => void) | undefined;
  /** How many ms a second of a reservation lasts, so that a test need not wait 30 s. */
  reservationSecond = 1000;

  readonly #server = createServer((request, response) => void this.#serve(request, response));

  static async start(port = 0): Promise<IronmqServer> {
    const server = new IronmqServer();
    server.#server.keepAliveTimeout = 60_000;
    await once(server.#server.listen(port, '127.0.0.1'), 'listening');
    return server;
  }

  get port(): number {
    return (this.#server.address() as AddressInfo).port;
  }

  get url(): string {
    return `ironmq://${TOKEN}@127.0.0.1:${this.port}/project?scheme=http`;
  }

  failNext(route: string, fault: IronFault, times = 1): void {
    this.fault = (request) => (request.route === route && times-- > 0 ? fault : undefined);
  }

  async stop(): Promise<void> {
    this.#server.closeAllConnections();
    await new Promise((resolve) => this.#server.close(resolve));
  }

  async #serve(http: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(http.url ?? '', 'http://localhost');
    const [, project, queue = '', below = ''] = PATH.exec(url.pathname) ?? [];
    const route = `${http.method ?? ''} ${below.replace(/\d+/, ':id') || '/'}`;
    const answer = (status: number, body: object): void =>
      void response
        .writeHead(status, { 'content-type': 'application/json' })
        .end(JSON.stringify(body));
    try {
      const bytes = await buffer(http);
      if (http.headers.authorization !== `OAuth ${TOKEN}`) throw new Refusal(401, 'Invalid token');
      if (project !== 'project') throw new Refusal(404, 'Not found');
      if (bytes.length > REQUEST_BYTES) throw new Refusal(400, 'The request is too large');
      if (bytes.length > 0 && http.headers['content-type'] !== 'application/json')
        throw new Refusal(400, 'Send JSON');
      if (queue === '') {
        answer(200, this.#list(url.searchParams));
        return;
      }
      if (!/^[\w-]+$/.test(queue)) throw new Refusal(400, 'A bad queue name');

      const request = {
        route,
        queue,
        body: bytes.length > 0 ? (JSON.parse(bytes.toString()) as Body) : {},
      };
      if (this.routes.push(route) > 200_000) this.routes.splice(0, 100_000);
      const fault = this.fault(request);
      if (fault === 'silence') return;
      if (fault === 'reset') return void http.socket.resetAndDestroy();
      const reply =
        !fault || fault.applied ? await this.#handle(request, /\d+/.exec(below)?.[0]) : {};
      if (fault) response.writeHead(fault.status).end(fault.text);
      else answer(route === 'POST /messages' ? 201 : 200, reply);
    } catch (error) {
      const { status = 400, message } = error as Partial<Refusal>;
      if (status === 400 && !http.errored) this.violations.push(`${route}: ${message ?? ''}`);
      answer(status, { msg: message });
    }
  }

  #list(query: URLSearchParams): object {
    const names = [...this.queues.keys()]
      .filter(
        (name) =>
          name.startsWith(query.get('prefix') ?? '') && name > (query.get('previous') ?? ''),
      )
      .sort();
    return {
      queues: names.slice(0, Number(query.get('per_page') ?? 30)).map((name) => ({ name })),
    };
  }

  async #handle(
    { route, queue: name, body }: IronRequest,
    id: string | undefined,
  ): Promise<object> {
    if (!this.queues.has(name) && ['PUT /', 'POST /messages'].includes(route))
      this.queues.set(name, new IronQueue());
    const queue = this.queues.get(name);
    if (!queue) throw new Refusal(404, 'Queue not found');
    const timeout = (): number => whole(body, 'timeout', 30, 86_400, 60) * this.reservationSecond;

    switch (route) {
      case 'PUT /':
        whole(body.queue as Body, 'message_expiration', 1, 2_592_000, 1);
        return { queue: Object.assign(queue.settings, body.queue) };
      case 'GET /':
        return { queue: { name, ...queue.settings, size: queue.messages.size } };
      case 'POST /messages': {
        const messages = listOf(body.messages).map(
          (message) => [ascii(message.body), this.#delay(message)] as const,
        );
        return {
          ids: messages.map((message) => queue.post(...message)),
          msg: 'Messages put on queue.',
        };
      }
      case 'POST /reservations': {
        const taken = await queue.reserve(
          whole(body, 'n', 1, 100, 1),
          timeout(),
          whole(body, 'wait', 0, 30, 0) * 1000,
        );
        return { messages: taken.map(({ hiddenUntil, ...message }) => message) };
      }
      case 'POST /messages/:id/touch':
        return {
          reservation_id: queue.hide(queue.held(id, body.reservation_id), timeout()).reservation_id,
          msg: 'Touched',
        };
      case 'POST /messages/:id/release':
        queue.release(queue.held(id, body.reservation_id), this.#delay(body));
        return { msg: 'Released' };
      case 'DELETE /messages/:id':
        queue.messages.delete(queue.held(id, body.reservation_id).id);
        return { msg: 'Deleted' };
      case 'DELETE /messages':
        if (body.ids === undefined) queue.messages.clear();
        // It stops at a stale id, with those before it deleted: the harder case for a client.
        else
          for (const entry of listOf(body.ids))
            queue.messages.delete(queue.held(entry.id, entry.reservation_id).id);
        return { msg: body.ids ? 'Deleted' : 'Cleared' };
      default:
        throw new Refusal(400, 'No such route');
    }
  }

  #delay(body: Body): number {
    const seconds = whole(body, 'delay', 0, 604_800, 0);
    this.warp?.(seconds);
    return this.warp ? 0 : seconds * 1000;
  }
}

function ascii(body: unknown): string {
  if (typeof body === 'string' && body !== '' && !/[^\0-\x7f]/.test(body)) return body;
  throw new Refusal(400, 'A body must be ASCII text');
}
