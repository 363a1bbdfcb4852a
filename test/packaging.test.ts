import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { publint } from 'publint';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { env, installInto, run } from './rig/npm.ts';

const SLOW = 300_000;
const root = resolve('.');
const temp = mkdtempSync(join(tmpdir(), 'taskq-packaging-'));
const [checkout, tarballs] = [join(temp, 'checkout'), join(temp, 'tarballs')];
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const nodes = { 20: process.execPath, 24: join(temp, 'node24/node_modules/node/bin/node') };

const install = (name, ...specs) => installInto(join(temp, name), specs);

const JOB = `
  const greet = defineTask({ name: 'greet', handler: (args) => console.log('Hello', args.who.length) });
  openFactory('memory:').then(async (factory) => {
    const queue = factory.registerQueue({ name: 'main', tasks: [greet] });
    await queue.add(greet, { who: 'x'.repeat(5000) });
    await queue.consumer.processAll();
    await factory.close();
  });`;

const TYPED = `
  import { defineTask, Factory } from 'taskq';
  import { redisBackend } from 'taskq/redisq';
  const greet = defineTask({ name: 'greet', handler: (args: { who: string }) => args.who });
  const queue = new Factory({ backend: redisBackend('redis://') }).registerQueue({ name: 'q' });
  void queue.add(greet, { who: 'World' });
  // @ts-expect-error: the wrong args
  void queue.add(greet, { who: 1 });`;

const TELEMETRY = ['prom-client', '@opentelemetry/api'];
const USE_TELEMETRY = `
  import { openFactory } from 'taskq';
  import { openTelemetry, prometheusMetrics } from 'taskq/telemetry';
  const factory = await openFactory('memory:');
  for (const use of [prometheusMetrics, openTelemetry])
    console.log(await use(factory).then(() => 'ok', (error) => 'refused: ' + error.message));`;

async function expectJobToRun(dir, name) {
  writeFileSync(join(dir, 'job.mjs'), `import { defineTask, openFactory } from '${name}';${JOB}`);
  writeFileSync(
    join(dir, 'job.cjs'),
    `const { defineTask, openFactory } = require('${name}');${JOB}`,
  );
  for (const node of Object.values(nodes)) {
    for (const file of ['job.mjs', 'job.cjs'])
      expect(await run(dir, node, file)).toBe('Hello 5000');
  }
}

beforeAll(async () => {
  // The working tree as a fresh clone would have it, committed or not.
  const listing = await run(
    root,
    'git',
    'ls-files',
    '--cached',
    '--others',
    '--exclude-standard',
  ).catch(() =>
    run(
      root,
      'find',
      '.',
      '-type',
      'f',
      '-not',
      '-path',
      '*/node_modules/*',
      '-not',
      '-path',
      '*/dist/*',
    ),
  );
  for (const file of listing.split('\n').filter(existsSync)) cpSync(file, join(checkout, file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  await run(checkout, 'git', 'init');
  await run(checkout, 'git', 'add', '.');
  await run(checkout, 'git', ...identity, 'commit', '--message', 'test', '--no-gpg-sign');

  mkdirSync(tarballs);
  // In the copy, since packing builds anew, and other tests are using this checkout's build.
  symlinkSync(join(root, 'node_modules'), join(checkout, 'node_modules'));
  await run(checkout, 'npm', 'pack', '--pack-destination', tarballs);
  const pack = ['--filter', './packages/*', 'pack', '--pack-destination', tarballs];
  env.PATH += `:${root}/node_modules/.bin`;
  await Promise.all([run(root, 'pnpm', ...pack), install('node24', 'node@24')]);
  env.PATH = env.PATH.slice(0, env.PATH.lastIndexOf(':'));
  expect(await run(temp, nodes[24], '--version')).toMatch(/^v24\./);
}, SLOW);

afterAll(() => rmSync(temp, { recursive: true, force: true }), SLOW);

describe.each([
  ['a git URL', `git+file://${checkout}`],
  ['the tarball', join(tarballs, `taskq-${manifest.version}.tgz`)],
])('taskq installed from %s', (source, spec) => {
  let dir;
  beforeAll(async () => {
    dir = await install(source.replaceAll(' ', '-'), spec, '@types/node@20');
  }, SLOW);

  it('runs a job through import and require, on Node 20 and 24', () =>
    expectJobToRun(dir, 'taskq'));

  it('has the command, and names what to install for a backend whose client is missing', async () => {
    const taskq = (url) => run(dir, 'node_modules/.bin/taskq', 'stats', '--json', '--url', url);
    expect(await taskq('memory:')).toBe('[]');
    await expect(taskq('sqs://us-east-1?endpoint=http://127.0.0.1:1')).rejects.toThrow(
      'npm install @aws-sdk/client-sqs',
    );
    await expect(taskq('postgres://127.0.0.1:1/app')).rejects.toThrow('npm install pg');
    await expect(taskq('ironmq://token@127.0.0.1:1/project')).rejects.toThrow(
      'npm install iron_mq',
    );
  });

  it('needs only one of the two telemetry clients', async () => {
    const [present, missing] = source === 'a git URL' ? TELEMETRY : TELEMETRY.toReversed();
    mkdirSync(dirname(join(dir, 'node_modules', present)), { recursive: true });
    symlinkSync(join(root, 'node_modules', present), join(dir, 'node_modules', present));
    writeFileSync(join(dir, 'telemetry.mjs'), USE_TELEMETRY);
    const lines = (await run(dir, process.execPath, 'telemetry.mjs')).split('\n').sort();
    expect(lines).toEqual(['ok', expect.stringContaining(`npm install ${missing}`)]);
  });

  it.each([
    ['node16', 'node16', ['typed.mts', 'typed.cts']],
    ['nodenext', 'nodenext', ['typed.mts', 'typed.cts']],
    ['bundler', 'preserve', ['typed.ts']],
  ])('has working types under %s', async (resolution, module, files) => {
    for (const file of files) writeFileSync(join(dir, file), TYPED);
    const options = `--noEmit --strict --types node --module ${module} --moduleResolution ${resolution}`;
    const tsc = join(root, 'node_modules/typescript/bin/tsc');
    expect(await run(dir, process.execPath, tsc, ...options.split(' '), ...files)).toBe('');
  });
});

it('the @taskq packages install together, and run a job', { timeout: SLOW }, async () => {
  const scoped = readdirSync('packages').map((name) =>
    join(tarballs, `taskq-${name}-${manifest.version}.tgz`),
  );
  await expectJobToRun(await install('scoped', ...scoped), '@taskq/connect');
});

it(
  'has types that every kind of project resolves, in each tarball',
  { timeout: SLOW },
  async () => {
    // The command's package exports a program, which nobody requires.
    for (const file of readdirSync(tarballs).filter((name) => !name.includes('-cli-')))
      await run(root, 'test/node_modules/.bin/attw', join(tarballs, file));
  },
);

it('publint finds nothing in any tarball', async () => {
  const files = readdirSync(tarballs);
  expect(files).toHaveLength(readdirSync('packages').length + 1);
  for (const file of files) {
    const { buffer } = new Uint8Array(readFileSync(join(tarballs, file)));
    const { messages } = await publint({ pack: { tarball: buffer }, strict: true });
    expect({ file, messages }).toEqual({ file, messages: [] });
  }
});
