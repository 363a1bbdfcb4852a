import { conformanceCases } from 'taskq/conformance';
import { memoryBackend } from 'taskq/memqueue';
import { describe, it } from 'vitest';

describe.concurrent.each([undefined, 'sqs'])('memory like %s', (like) => {
  for (const { name, run } of conformanceCases({ backend: memoryBackend({ like }) })) it(name, run);
});
