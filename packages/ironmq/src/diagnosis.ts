import type { Diagnosis, Finding } from '@taskq/core';
import { DEAD_SUFFIX, FIFO_SUFFIX, quote, storedNamesOf } from '@taskq/core/internal';
import type { IronQueues } from './queues.ts';

export function ironmqDiagnosis(queues: IronQueues): Diagnosis {
  return {
    server: () => Promise.resolve([]),
    async queue(name, _repair, call) {
      const found: (readonly Finding[])[] = [];
      const live = storedNamesOf(name).filter((stored) => !stored.endsWith(FIFO_SUFFIX));
      for (const stored of [...live, name + DEAD_SUFFIX]) {
        const flaws = await queues.look(stored, call, (queue) => Promise.resolve(queue.flaws));
        if (flaws) found.push(flaws);
      }
      if (found.length === 0) {
        const message = `IronMQ has no queue ${quote(name)}. Check its name, the project and the prefix`;
        return [{ check: 'queue', status: 'problem', message }];
      }
      const message = 'Messages are kept for 30 days, and not redriven';
      const flaws = found.flat();
      return flaws.length > 0 ? flaws : [{ check: 'retention and redrive', status: 'ok', message }];
    },
  };
}
