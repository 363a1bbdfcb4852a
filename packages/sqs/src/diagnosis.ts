import type { Call, Diagnosis, Finding } from '@taskq/core';
import { DEAD_SUFFIX, quote, storedNamesOf } from '@taskq/core/internal';
import type { SqsApi } from './api.ts';
import type { SqsQueue, SqsQueues } from './queues.ts';

const WRITES = ['SendMessage', 'ReceiveMessage', 'ChangeMessageVisibility', 'DeleteMessage'];

export function sqsDiagnosis(api: SqsApi, queues: SqsQueues): Diagnosis {
  /** It asks for the attributes itself, since a worker goes on without them if that is refused. */
  const look = (name: string, call: Call): Promise<SqsQueue | undefined> =>
    queues.look(name, call, async (queue) => {
      await api.call('GetQueueAttributes', { QueueUrl: queue.url, AttributeNames: ['All'] }, call);
      return queue;
    });

  function checkDeadLetters(name: string, dead: SqsQueue | undefined, live: SqsQueue[]): Finding {
    const check = 'dead-letter queue';
    const queue = `The SQS queue ${quote(queues.nameAtSqs(name))}`;
    if (!dead && queues.mayCreate(name))
      return {
        check,
        status: 'warning',
        message: `${queue} does not exist yet. Create it, or allow sqs:CreateQueue for the first dead letter`,
      };
    if (!dead)
      return {
        check,
        status: 'problem',
        message: `${queue} does not exist, so failed messages stay in the live queue. Create it`,
      };
    if (live.some(({ maxSize }) => maxSize > dead.maxSize))
      return {
        check,
        status: 'problem',
        message: `${queue} cannot take the largest messages. Raise its MaximumMessageSize to that of the live queue`,
      };
    return { check, status: 'ok', message: 'The dead letters have a queue' };
  }

  return {
    server: () => {
      const message = `${WRITES.map((action) => `sqs:${action}`).join(', ')} cannot be tried without changing a queue. --round-trip tries them on a queue of its own`;
      return Promise.resolve([{ check: 'IAM actions', status: 'unchecked', message }]);
    },

    async queue(name, _repair, call) {
      const live: SqsQueue[] = [];
      for (const stored of storedNamesOf(name)) {
        const queue = (await queues.exists(stored, false, call)) && (await look(stored, call));
        if (queue) live.push(queue);
      }
      if (live.length === 0) {
        // This names the missing permission, if that is the cause.
        await look(name, call);
        const message = `The SQS queue ${quote(queues.nameAtSqs(name))} does not exist. Check its name, the region and the prefix`;
        return [{ check: 'queue', status: 'problem', message }];
      }
      const dead = await look(name + DEAD_SUFFIX, call);
      const flaws = [...live, ...(dead ? [dead] : [])].flatMap((queue) => queue.flaws);
      return [
        {
          check: 'IAM actions',
          status: 'ok',
          message: 'The queues can be found, and their attributes read',
        },
        ...(flaws.length > 0
          ? flaws
          : [
              {
                check: 'retention and redrive',
                status: 'ok',
                message: 'Messages are kept for 14 days, and not redriven',
              } as const,
            ]),
        checkDeadLetters(name + DEAD_SUFFIX, dead, live),
      ];
    },

    now: (call) => api.date(call),
  };
}
