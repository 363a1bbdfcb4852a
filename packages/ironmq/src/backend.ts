import type {
  Adapter,
  AdapterContext,
  Backend,
  Call,
  Delivery,
  LeaseOutcome,
  ReserveRequest,
} from '@taskq/core';
import {
  chunks,
  clamp,
  DEAD_SUFFIX,
  fromText,
  IRONMQ_LIMITS,
  ironmqLimits,
  isRetryable,
  SECOND,
  toText,
} from '@taskq/core/internal';
import { refusalOf, type Action } from './api.ts';
import { ironmqDiagnosis } from './diagnosis.ts';
import { resolveIronmqOptions, type IronmqBackendOptions } from './options.ts';
import { INFO, IronQueues, type IronQueue } from './queues.ts';
import { ironTransport, loadClient } from './transport.ts';

const LONGEST_WAIT = 30;
/** Touch and release take one request per message. This many go at once. */
const SINGLES_AT_ONCE = 20;

interface IronDelivery extends Delivery {
  /** Every touch replaces it. */
  reservation: string;
}

type Single = (
  delivery: IronDelivery,
  index: number,
) => Omit<Action<unknown>, 'path'> & { path?: string };

const seconds = (ms: number): number => Math.ceil(ms / SECOND);
const timeoutOf = (lease: number): number => clamp(seconds(lease), 30, 86_400);
const acknowledged = ({ msg }: Record<string, unknown>): true | undefined =>
  typeof msg === 'string' || undefined;

/** Keeps messages in IronMQ v3. It takes options, or a URL like `ironmq://token@host/projectId`. */
export function ironmqBackend(options: IronmqBackendOptions | string): Adapter<Backend> {
  const checked = resolveIronmqOptions(options);
  return { load: loadClient, open: (context) => open(checked, context) };
}

function open(
  options: Required<IronmqBackendOptions>,
  context: AdapterContext,
): Backend<IronDelivery> {
  const transport = ironTransport(options);
  const queues = new IronQueues(transport, context);
  const limits = ironmqLimits(options.maxRequestBytes);
  const singly = (
    name: string,
    deliveries: readonly IronDelivery[],
    call: Call,
    single: Single,
  ): Promise<(LeaseOutcome | Error)[]> =>
    queues.use(name, call, (queue) => oneByOne(queue, deliveries, call, single));

  return {
    name: 'IronMQ',
    limits,
    approximate: true,
    diagnosis: ironmqDiagnosis(queues),

    add: (name, messages, call) =>
      queues.use(name, call, (queue) => {
        const posted = messages.map(({ body, delay }) => ({
          body: toText(body, limits.maxBytes),
          // The core bridges what is cut.
          delay: Math.min(seconds(delay), Math.floor(queue.expiry / 2)),
        }));
        const read = ({ ids }: Record<string, unknown>): 'stored'[] | undefined =>
          Array.isArray(ids) && ids.length === posted.length ? ids.map(() => 'stored') : undefined;
        return queue.perform(
          { what: 'post to', method: 'POST', path: '/messages', body: { messages: posted }, read },
          call,
        );
      }),

    async reserve(name, request, call) {
      const work = (queue: IronQueue): Promise<IronDelivery[]> => reserve(queue, request, call);
      // Receiving dead letters is a way of looking, which creates nothing.
      return name.endsWith(DEAD_SUFFIX)
        ? ((await queues.look(name, call, work)) ?? [])
        : queues.use(name, call, work);
    },

    extend: (name, deliveries, lease, call) =>
      singly(name, deliveries, call, (delivery) => ({
        what: 'touch a message of',
        method: 'POST',
        path: '/touch',
        body: { timeout: timeoutOf(lease) },
        read: ({ reservation_id: id }) =>
          typeof id === 'string' ? (delivery.reservation = id) : undefined,
      })),

    release: (name, releases, call) =>
      singly(
        name,
        releases.map(({ delivery }) => delivery),
        call,
        (_, index) => ({
          what: 'release a message of',
          method: 'POST',
          path: '/release',
          body: { delay: seconds(releases[index]?.delay ?? 0) },
          read: acknowledged,
        }),
      ),

    async delete(name, deliveries, call) {
      // The same route clears the queue, and may do so for an empty list.
      if (deliveries.length === 0) return [];
      const action = { what: 'delete from', method: 'DELETE', read: acknowledged } as const;
      const ids = deliveries.map(({ id, reservation }) => ({ id, reservation_id: reservation }));
      try {
        await queues.use(name, call, (queue) =>
          queue.perform({ ...action, path: '/messages', body: { ids } }, call),
        );
        return deliveries.map(() => 'ok');
      } catch (error) {
        if (isRetryable(error)) throw error;
        // The reply says neither which one was stale, nor whether the others are gone.
        return singly(name, deliveries, call, () => action);
      }
    },

    async counts(name, call) {
      const info = await queues.look(name, call, (queue) => queue.perform(INFO, call));
      return { ready: info?.size ?? 0, delayed: null, running: null, dead: null };
    },

    async purge(name, call) {
      const clear = {
        what: 'clear',
        method: 'DELETE',
        path: '/messages',
        body: {},
        read: acknowledged,
      } as const;
      await queues.look(name, call, (queue) => queue.perform(clear, call));
    },

    listQueues: (call) => queues.list(call),
    findQueue: (name, create, call) => queues.exists(name, create, call),
    close: async () => transport.close(),
  };
}

/** The interrupt is ignored, since an abandoned poll might go on and hide a message. */
async function reserve(
  queue: IronQueue,
  { max, lease, wait }: ReserveRequest,
  call: Call,
): Promise<IronDelivery[]> {
  const body = { n: max, timeout: timeoutOf(lease), wait: Math.min(seconds(wait), LONGEST_WAIT) };
  const read = ({ messages }: Record<string, unknown>): IronDelivery[] | undefined => {
    const deliveries = Array.isArray(messages)
      ? messages.map((message) => toDelivery(message, queue))
      : undefined;
    return deliveries?.every((delivery) => delivery !== undefined) ? deliveries : undefined;
  };
  try {
    return await queue.perform(
      { what: 'reserve from', method: 'POST', path: '/reservations', body, read },
      call,
    );
  } catch (error) {
    if (refusalOf(error) === 'no message') return [];
    throw error;
  }
}

function toDelivery(message: unknown, { expiry }: IronQueue): IronDelivery | undefined {
  const {
    id,
    body,
    reservation_id: reservation,
    reserved_count: count,
  } = (message ?? {}) as Record<string, unknown>;
  if (typeof id !== 'string' || typeof body !== 'string' || typeof reservation !== 'string')
    return undefined;
  return {
    id,
    body: fromText(body),
    reservation,
    fullDelay: Math.min(IRONMQ_LIMITS.maxDelay, Math.floor(expiry / 2) * SECOND),
    lapses: typeof count === 'number' ? Math.max(0, count - 1) : 0,
  };
}

async function oneByOne(
  queue: IronQueue,
  deliveries: readonly IronDelivery[],
  call: Call,
  single: Single,
): Promise<(LeaseOutcome | Error)[]> {
  const one = async ([index, delivery]: [number, IronDelivery]): Promise<LeaseOutcome | Error> => {
    const { path = '', body, ...action } = single(delivery, index);
    try {
      const own = `/messages/${encodeURIComponent(delivery.id)}${path}`;
      await queue.perform(
        { ...action, path: own, body: { ...body, reservation_id: delivery.reservation } },
        call,
      );
      return 'ok';
    } catch (error) {
      const refusal = refusalOf(error);
      if (refusal === 'no message' && action.method === 'DELETE') return 'ok';
      return refusal && refusal !== 'other' ? 'lost' : (error as Error);
    }
  };
  const outcomes: (LeaseOutcome | Error)[] = [];
  for (const step of chunks([...deliveries.entries()], SINGLES_AT_ONCE))
    outcomes.push(...(await Promise.all(step.map(one))));
  return outcomes;
}
