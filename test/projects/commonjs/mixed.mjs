// Run with `require` kept from loading ES modules, so that there are two copies of taskq.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import * as imported from 'taskq';

const require = createRequire(import.meta.url);
const required = require('taskq');
assert.notEqual(required.Factory, imported.Factory);

const memory = require('taskq/memqueue').memoryBackend({ like: 'sqs' });
const refusing = {
  open: (context) => ({
    ...memory.open(context),
    purge: () => Promise.reject(new required.BackendError('No', { retryable: false })),
  }),
};
const task = required.defineTask({
  name: 'work',
  handler: () => Promise.reject(new required.PermanentError('Never')),
});
const factory = new imported.Factory({ backend: refusing, logger: { warn() {}, error() {} } });
const queue = factory.registerQueue({ name: 'main', tasks: [task], autoStart: true });

await assert.rejects(queue.request(task, 1, { retryLimit: 9 }), required.RemoteError);
await assert.rejects(
  queue.purge(),
  (error) => error instanceof imported.BackendError && !error.retryable,
);
assert.ok(!(new required.PermanentError('') instanceof imported.RetryAfterError));
assert.deepEqual(await require('taskq/sqs').createLambdaHandler(queue)({ Records: [] }), {
  batchItemFailures: [],
});
await factory.close();
console.log('ok');
