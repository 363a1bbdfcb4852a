import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { start } from '../rig/cli.ts';
import { setUp } from './cli-set-up.mjs';

describe('worker', () => {
  function workerModule(name, annotation = '') {
    mkdirSync('test/.cache', { recursive: true });
    const source = `import { defineTask, openFactory } from 'taskq';
      const factory = await openFactory(process.env.TASKQ_URL);
      const handler = (ms${annotation}) => ms < 0 ? process.exit(3) : new Promise((resolve) => setTimeout(resolve, ms, process.pid));
      factory.registerQueue({ name: 'emails', tasks: [defineTask({ name: 'work', handler })] });
      export default factory;`;
    writeFileSync(`test/.cache/${name}`, source);
    return `test/.cache/${name}`;
  }
  async function served(worker, path) {
    await worker.until(() => worker.stderr.includes('Serving'));
    return (await fetch(new URL(path, /Serving (\S+)/.exec(worker.stderr)[1]))).text();
  }

  it.each(['SIGTERM', 'SIGINT'])(
    'runs a TypeScript module, and lets a handler finish on %s',
    async (signal) => {
      const { url, queue, run } = await setUp();
      const worker = start(
        '',
        'worker',
        workerModule('worker.ts', ': number'),
        '--url',
        url,
        '--port',
        '0',
      );
      expect(await served(worker, '/health')).toBe('ok\n');
      expect((await run('workers')).out).toContain(String(worker.child.pid));
      const { id } = await queue.add('work', 1000, { keepResult: true });
      await expect.poll(async () => (await queue.counts()).running).toBe(1);
      expect([await worker.kill(signal), await queue.result(id)]).toEqual([0, worker.child.pid]);
      expect(worker.stderr).toContain('waits up to 30 s for 1 running job');
    },
  );

  it('runs several processes, adds up their metrics, and replaces one that crashes', async () => {
    const { url, queue, factory } = await setUp();
    const worker = start(
      url,
      'worker',
      workerModule('worker.mjs'),
      '--processes',
      '2',
      '--port',
      '0',
      '--metrics',
    );
    const pids = async () => (await factory.listWorkers()).map(({ pid }) => pid);
    expect(await served(worker, '/metrics')).toContain('taskq_workers{consumer="emails"} 2');
    process.kill(await queue.request('work', 0), 'SIGKILL');
    await expect.poll(pids, { timeout: 10_000 }).toHaveLength(3);
    expect(await worker.kill('SIGTERM')).toBe(0);
    expect(await pids()).toHaveLength(1);
  });

  it('replaces a process that a waiting message crashes while the others still start', async () => {
    const { url, queue } = await setUp();
    await queue.add('work', -1);
    const worker = start(url, 'worker', workerModule('crashing.mjs'), '--processes', '2');
    await worker.until(() => worker.stderr.includes('ended (3), and is being replaced'));
    expect(await queue.request('work', 0)).toBeTypeOf('number');
    expect(await worker.kill('SIGTERM')).toBe(0);
  });

  it.each([
    ['--prefix', 'app'],
    ['--redis', 'redis://127.0.0.1:1'],
  ])('refuses to start if the module ignores %s', async (flag, value) => {
    const worker = start(
      'memory:?coordinator=none',
      'worker',
      workerModule('deaf.mjs'),
      flag,
      value,
    );
    expect([await worker.exited, worker.stderr]).toEqual([
      1,
      expect.stringContaining(`ignores ${flag}`),
    ]);
  });

  it('warns of memory, and refuses a module that opens another backend than --url', async () => {
    const module = workerModule('fixed.mjs');
    writeFileSync(
      module,
      readFileSync(module, 'utf8').replace('process.env.TASKQ_URL', "'memory:'"),
    );
    const refused = start('', 'worker', module, '--url', 'redis://127.0.0.1:1');
    expect([await refused.exited, refused.stderr]).toEqual([
      1,
      expect.stringContaining('ignores --url'),
    ]);
    const worker = start('', 'worker', module);
    await worker.until(() => worker.stderr.includes('is running'));
    expect(worker.stderr).toContain('on the memory backend');
    await worker.kill('SIGTERM');
  });

  it("keeps the lines of a module's error", async () => {
    const module = workerModule('throwing.mjs');
    writeFileSync(module, "throw new Error('one\\ntwo\\u001b');");
    const worker = start('', 'worker', module);
    expect([await worker.exited, worker.stderr]).toEqual([
      1,
      expect.stringMatching(/failed to load: one\ntwo\\u001b\n$/),
    ]);
  });

  it.each(['1', '2'])(
    'fails clearly on a module with no factory, with %s processes',
    async (count) => {
      const worker = start('', 'worker', 'scripts/browsers.mjs', '--processes', count);
      expect([await worker.exited, worker.stderr]).toEqual([
        1,
        expect.stringContaining('must be a factory'),
      ]);
    },
  );
});
