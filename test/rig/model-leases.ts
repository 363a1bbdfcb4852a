import type { Adapter, Backend, Clock, Delivery } from '@taskq/core';
import { tryDecodeEnvelope } from '../../packages/core/src/codec/envelope.ts';

/** When the leases of one process really end. The process itself knows that only from answers, which can be late. */
export class TrueLeases {
  readonly #clock: Clock;
  /** By the id of the job. */
  readonly #ends = new Map<string, number>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  isOver(id: string): boolean {
    return this.#clock.now() > (this.#ends.get(id) ?? Infinity);
  }

  /** Faults must be put around the result, so that this sees each call when it takes effect. */
  watch(adapter: Adapter<Backend>): Adapter<Backend> {
    return { open: (context) => this.#watch(adapter.open(context)) };
  }

  #watch(backend: Backend): Backend {
    return {
      ...backend,
      reserve: async (queue, request, call) => {
        const deliveries = await backend.reserve(queue, request, call);
        for (const delivery of deliveries) this.#note(delivery, request.lease);
        return deliveries;
      },
      extend: async (queue, deliveries, lease, call) => {
        const answers = await backend.extend(queue, deliveries, lease, call);
        for (const [index, delivery] of deliveries.entries())
          if (answers[index] === 'ok') this.#note(delivery, lease);
        return answers;
      },
    };
  }

  #note({ id, body }: Delivery, lease: number): void {
    this.#ends.set(tryDecodeEnvelope(body)?.id ?? id, this.#clock.now() + lease);
  }
}
