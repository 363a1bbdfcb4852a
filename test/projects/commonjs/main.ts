import { defineTask, openFactory } from 'taskq';
import * as conformance from 'taskq/conformance';
import * as dashboard from 'taskq/dashboard';
import * as ironmq from 'taskq/ironmq';
import * as memqueue from 'taskq/memqueue';
import * as postgres from 'taskq/postgres';
import * as redisq from 'taskq/redisq';
import * as sqs from 'taskq/sqs';
import * as telemetry from 'taskq/telemetry';
import * as testing from 'taskq/testing';
import * as threads from 'taskq/threads';

const greet = defineTask({ name: 'greet', handler: (who: string) => `Hello ${who}` });

void openFactory('memory:').then(async (factory) => {
  const queue = factory.registerQueue({ name: 'main', tasks: [greet], autoStart: true });
  const entries = [
    conformance,
    dashboard,
    ironmq,
    memqueue,
    postgres,
    redisq,
    sqs,
    telemetry,
    testing,
    threads,
  ];
  console.log(
    await queue.request(greet, 'World'),
    entries.every((entry) => Object.keys(entry).length > 0),
  );
  await factory.close();
});
