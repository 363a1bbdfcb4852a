import { conformanceCases } from 'taskq/conformance';
import { memoryBackend } from 'taskq/memqueue';
import { describe, it } from 'vitest';

describe.concurrent.each([
  ['memory', {}],
  ['memory like SQS', { like: 'sqs' }],
])('%s', (_, options) => {
  for (const { name, run } of conformanceCases({ backend: memoryBackend(options) })) it(name, run);
});

describe('memory like Postgres', () => {
  for (const { name, run } of conformanceCases({ backend: memoryBackend({ like: 'postgres' }) }))
    if (name.startsWith('transactions')) it(name, run);
});
