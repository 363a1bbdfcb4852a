import assert from 'node:assert/strict';
import { AsyncLocalStorage } from 'node:async_hooks';
import { aborted, range, Recorder } from '../record.ts';
import { fail, spy } from '../tasks.ts';
import type { Case } from '../trial.ts';

/** Records the tenant that each caller of `enter` finds, and then makes itself the tenant. */
class Tenants {
  readonly storage: AsyncLocalStorage<string> = new AsyncLocalStorage();
  readonly found: Recorder<string> = new Recorder();

  enter(name: string): void {
    this.found.push(`${name} in ${this.storage.getStore() ?? 'none'}`);
    this.storage.enterWith(name);
  }

  async assertEmptyIn(...names: string[]): Promise<void> {
    const expected = names.map((name) => `${name} in none`);
    assert.deepEqual((await this.found.reach(names.length)).toSorted(), expected.sort());
    this.storage.disable();
  }
}

export const asyncContextCases: Case[] = [
  {
    name: 'begins each handler, fallback and listener in an empty context',
    async run(t) {
      const tenants = new Tenants();
      const { task } = spy<string>({
        retryLimit: 1,
        handler: (args) => {
          tenants.enter('handler');
          return args === 'fail' ? fail() : args === 'wait' ? Promise.resolve() : undefined;
        },
        fallback: () => tenants.enter('fallback'),
      });
      await tenants.storage.run('request', async () => {
        const queue = t.queue({ tasks: [task], autoStart: true });
        queue.consumer.on('failed', () => tenants.enter('listener'));
        queue.consumer.on('failed', () => tenants.enter('listener'));
        // Large args are decompressed first, and the others wait behind them.
        await queue.addMany(task, ['x'.repeat(5000), 'plain', 'wait', 'fail', 'plain']);
      });
      await tenants.assertEmptyIn(
        ...range(5).map(() => 'handler'),
        'fallback',
        'listener',
        'listener',
      );
    },
  },
  {
    name: "keeps a handler's context through its awaits, and the stopper's out of its abort listener",
    async run(t) {
      const tenants = new Tenants();
      const { task, runs } = spy({
        handler: async (_, { signal }) => {
          signal.addEventListener('abort', () => tenants.enter('abort'));
          tenants.enter('handler');
          await aborted(signal);
          kept.push(tenants.storage.getStore());
        },
      });
      const kept = new Recorder<unknown>();
      const queue = t.queue({ tasks: [task], autoStart: true });
      await queue.add(task);
      await runs.reach(1);
      await tenants.storage.run('request', () => queue.consumer.stop({ timeout: 0 }));
      assert.equal(await kept.first(), 'handler');
      await tenants.assertEmptyIn('handler', 'abort');
    },
  },
  {
    name: 'begins in an empty context after a resume, and for each tick of a schedule',
    when: ({ coordinator }) => coordinator,
    async run(t) {
      const tenants = new Tenants();
      const { task } = spy({ handler: () => tenants.enter('handler') });
      const queue = t.queue({ tasks: [task], autoStart: true });
      const ticks = new Recorder<unknown>();
      await queue.pause();
      queue.use({ add: (_, next) => (tenants.enter('tick'), next().finally(() => ticks.push(1))) });
      await tenants.storage.run('request', async () => {
        const schedule = queue.schedule(task, 1, { every: 300 });
        await ticks.reach(2);
        await schedule.stop();
        await queue.resume();
      });
      await tenants.assertEmptyIn(...ticks.items.flatMap(() => ['tick', 'handler']));
    },
  },
];
