import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { defineTask, openFactory } from 'taskq';
import { createTestFactory } from 'taskq/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { connect, range, startRedis } from '../rig/fixtures.ts';
import { Program } from '../rig/program.ts';

it("under vitest's fake timers delays advance, close settles, and no timer is left", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const handler = vi.fn();
  const factory = await openFactory('memory:');
  const queue = factory.registerQueue({
    name: 'main',
    tasks: [defineTask({ name: 'work', handler })],
    autoStart: true,
  });
  await queue.add('work', 1, { delay: '1h' });
  await vi.advanceTimersByTimeAsync(3_599_000);
  expect(handler).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1000);
  expect(handler).toHaveBeenCalledOnce();
  await factory.close();
  expect(vi.getTimerCount()).toBe(0);
});

describe('on memory', () => {
  it('a close works off what is due in time, and reports what it drops', async () => {
    const handler = vi.fn();
    const factory = await connect('memory:');
    const queue = factory.registerQueue({
      name: 'main',
      tasks: [defineTask({ name: 'work', handler })],
      autoStart: true,
    });
    await queue.addMany('work', [0, 300, 3_600_000], (delay) => ({ delay }));
    await factory.close();
    expect(handler.mock.calls.map(([delay]) => delay)).toEqual([0, 300]);
    expect(factory.logs).toEqual([expect.stringContaining('dropped 1 unfinished')]);
  });

  it('the pool grows before the first of 500 jobs of 30 s ends, and shrinking interrupts none', async () => {
    await using factory = createTestFactory();
    const task = defineTask({
      name: 'work',
      retryLimit: 1,
      handler: (n, { signal }) => factory.sleep(n ? '30s' : '10m', signal),
    });
    const queue = factory.registerQueue({ name: 'main', tasks: [task], maxWorkers: 500 });
    await queue.addMany(task, range(500));
    await factory.advance('29s');
    expect(queue.consumer.stats()).toMatchObject({ inFlight: 500, processed: 0 });
    await factory.advance('2m');
    expect(queue.consumer.stats()).toMatchObject({ inFlight: 1, workers: 2, fetchers: 1 });
    await factory.drain();
    expect(queue.consumer.stats().processed).toBe(500);
  });
});

it.each(['esm', 'cjs'])(
  "an esbuild bundle (%s) runs on Redis with none of the other backends' clients",
  async (format) => {
    const dir = mkdtempSync(join(tmpdir(), 'taskq-bundle-'));
    onTestFinished(() => rmSync(dir, { recursive: true }));
    const contents = `
    import { defineTask, openFactory } from ${JSON.stringify(resolve('dist/connect.js'))};
    openFactory(process.argv[2]).then(async (factory) => {
      const task = defineTask({ name: 'work', handler: (text) => text.length });
      const queue = factory.registerQueue({ name: 'main', tasks: [task], autoStart: true, rateLimit: { limit: 9, per: 99 } });
      console.log(await queue.request(task, 'x'.repeat(5000)));
      await factory.close();
      for (const url of ['sqs://us-east-1', 'ironmq://t@127.0.0.1/p', 'postgres://127.0.0.1:1/p']) await openFactory(url).catch((e) => console.log(e.message));
    });`;
    const notInstalled = (bundler) =>
      bundler.onResolve({ filter: /^(@aws-sdk\/|iron_mq|pg$)/ }, ({ path, kind }) =>
        kind === 'dynamic-import'
          ? { external: true }
          : { errors: [{ text: `${path} is not installed` }] },
      );
    const outfile = join(dir, format === 'esm' ? 'app.mjs' : 'app.cjs');
    // The usual banner for an ES bundle that holds CommonJS packages, such as ioredis.
    const js =
      format === 'esm'
        ? "import { createRequire as cr } from 'node:module'; const require = cr(import.meta.url);"
        : '';
    await build({
      stdin: { contents, resolveDir: dir },
      outfile,
      format,
      bundle: true,
      platform: 'node',
      banner: { js },
      plugins: [{ name: 'absent', setup: notInstalled }],
      logLevel: 'silent',
    });

    const app = new Program([outfile, (await startRedis()).url], {
      cwd: dir,
      env: { NODE_PATH: '' },
    });
    expect([await app.exited, app.stderr]).toEqual([0, '']);
    expect(app.events).toEqual([
      5000,
      expect.stringMatching(/npm install @aws-sdk\/client-sqs$/),
      expect.stringMatching(/npm install iron_mq@0.9.3$/),
      expect.stringMatching(/npm install pg$/),
    ]);
  },
);
