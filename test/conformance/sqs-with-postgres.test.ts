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
  coordinator: postgresCoordinator(postgres.url),
  tolerance: 1000,
});

describe.concurrent('SQS with Postgres', () => {
  for (const { name, run } of cases) it(name, run);
});
