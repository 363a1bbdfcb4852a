// taskq's Redis backend, driven by the least code that can do the work: no envelopes, checks, timeouts,
// limits or compression. No tuning of the core can make taskq faster than this.
import { setMaxListeners } from 'node:events';
import { pack, unpack } from 'msgpackr';
import type { Backend, Call, Coordinator, Delivery, NewMessage, Release } from 'taskq';
import { redisBackend } from 'taskq/redisq';
import { chunks } from '../../packages/core/src/util/collections.ts';
import type { Contender, Needs, Payload, Place, Work } from './contender.ts';

/** A job that has failed has the stack of its error with it, as in taskq. */
type Stored = [payload: Payload, stack?: string];

const call: Call = { signal: new AbortController().signal };
setMaxListeners(0, call.signal);
const RESERVE = { max: 500, lease: 30_000, wait: 10_000, interrupt: call.signal };

async function open(url: string): Promise<Backend> {
  const clock = {
    now: Date.now,
    setTimer(delay: number, callback: () => void) {
      const timer = setTimeout(callback, delay);
      return { cancel: () => clearTimeout(timer) };
    },
  };
  const backend = redisBackend(url).open({ clock, logger: console, prefix: undefined });
  await backend.listQueues(call);
  return backend;
}

export async function openBackendAlone({ url, name }: Place, needs: Needs): Promise<Contender> {
  const [producer, worker] = [await open(url), await open(url)];
  const replyScope = `${name}.replies`;
  let lastId = 0;

  function add(payloads: Payload[]): Promise<unknown> {
    const messageOf = (payload: Payload): NewMessage => ({
      id: String(++lastId),
      body: pack([payload]),
      delay: 0,
      unique: true,
    });
    return producer.add(name, payloads.map(messageOf), call);
  }

  function reply({ id }: Delivery, result: unknown): Promise<unknown> {
    const { records, signals } = worker.coordinator as Coordinator;
    const value = pack(result);
    return Promise.all([
      records.exchange(replyScope, [{ key: id, value, ttl: 60_000 }], call),
      signals.publish(replyScope, [value], call),
    ]);
  }

  async function run(deliveries: Delivery[], { handler, onDone }: Work): Promise<void> {
    const done: Delivery[] = [];
    const failed: Release[] = [];
    const replies: Promise<unknown>[] = [];
    for (const delivery of deliveries) {
      const [payload, stack] = unpack(delivery.body) as Stored;
      try {
        const result = handler(payload, stack === undefined ? 1 : 2);
        if (needs.replies) replies.push(reply(delivery, result));
        done.push(delivery);
      } catch (error) {
        failed.push({ delivery, delay: 0, body: pack([payload, (error as Error).stack]) });
      }
    }
    if (failed.length > 0) void worker.release(name, failed, call);
    if (replies.length > 0) await Promise.all(replies);
    if (done.length > 0) (await worker.delete(name, done, call)).forEach(onDone);
  }

  async function fetch(work: Work): Promise<never> {
    for (;;) void run(await worker.reserve(name, RESERVE, call), work);
  }

  const waiting = new Map<unknown, (result: unknown) => void>();
  if (needs.replies) {
    await new Promise<void>((resync) => {
      const message = (bytes: Buffer): void => {
        const result: unknown = unpack(bytes);
        waiting.get(result)?.(result);
      };
      producer.coordinator?.signals.listen(replyScope, { message, resync });
    });
  }

  return {
    add: (payload) => add([payload]),
    addMany: (payloads) => Promise.all(chunks(payloads, producer.limits.maxBatch).map(add)),
    async consume(work) {
      void fetch(work);
      // With a second fetch under way, Redis and Node work at the same time.
      if (needs.workers !== 1) void fetch(work);
    },
    request: (payload) =>
      new Promise((resolve) => {
        waiting.set(payload.n, resolve);
        void add([payload]);
      }),
  };
}
