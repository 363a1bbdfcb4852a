import { chunks } from '@taskq/core/internal';
import { conformanceCases } from 'taskq/conformance';
import { postgresCoordinator } from 'taskq/postgres';
import { sqsBackend } from 'taskq/sqs';
import { afterAll, describe, expect, it } from 'vitest';
import { PostgresServer } from '../rig/postgres-server.ts';
import { SqsEmulator } from '../rig/sqs-emulator.ts';

const [postgres, emulator] = await Promise.all([PostgresServer.start(), SqsEmulator.start()]);
afterAll(async () => {
  await Promise.all([postgres.stop(), emulator.stop()]);
  expect(emulator.violations).toEqual([]);
});

const cases = conformanceCases({
  backend: sqsBackend(emulator.url),
  coordinator: postgresCoordinator(postgres.sharedPool()),
  tolerance: 1000,
});

// The emulator and the server need the CPU too. With 16 cases at once, those that watch the time run late.
for (const some of chunks(cases, 8)) {
  describe('SQS with Postgres', () => {
    for (const { name, run } of some) it.concurrent(name, run);
  });
}
