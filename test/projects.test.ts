// Each folder of `test/projects` is a kind of project, in which the packed tarball is installed and run.
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { compressIfSmaller, packValue } from '../packages/core/src/codec/args.ts';
import { encodeEnvelope } from '../packages/core/src/codec/envelope.ts';
import { toText } from '../packages/core/src/codec/text-body.ts';
import { connect, startRedis } from './rig/fixtures.ts';
import { env, installInto, run } from './rig/npm.ts';
import { Program } from './rig/program.ts';
import { SqsEmulator } from './rig/sqs-emulator.ts';

const TOOLS = [
  '@aws-sdk/client-sqs@3',
  'typescript@5.9 @types/node@20 tsx@4 preact@10',
  'jest@30 ts-jest@29 @types/jest@30 @babel/core@7 @babel/preset-env@7 @babel/preset-typescript@7',
  '@nestjs/common@11 @nestjs/core@11 @nestjs/testing@11 @nestjs/config@4 reflect-metadata@0.2 rxjs@7',
].flatMap((line) => line.split(' '));

const temp = mkdtempSync(join(tmpdir(), 'taskq-projects-'));
const home = join(temp, 'home');
const runtimes = join(temp, 'runtimes');
const bin = (name, dir = home) => join(dir, 'node_modules/.bin', name);
const inProject = (project, tool, ...args) => run(join(home, project), bin(tool), ...args);

beforeAll(async () => {
  // Without its scripts, since packing would build anew while other tests use the build.
  const { scripts, ...manifest } = JSON.parse(readFileSync('package.json', 'utf8'));
  for (const folder of manifest.files)
    cpSync(folder, join(temp, 'package', folder), { recursive: true });
  writeFileSync(join(temp, 'package/package.json'), JSON.stringify(manifest));
  const tarball = join(
    temp,
    'package',
    await run(join(temp, 'package'), 'npm', 'pack', '--silent'),
  );
  await Promise.all([
    installInto(home, [tarball, ...TOOLS]),
    installInto(runtimes, ['bun@1', 'deno@2', 'node@24']),
  ]);
  cpSync('test/projects', home, { recursive: true });
  cpSync('examples/nestjs', join(home, 'nestjs'), { recursive: true });
}, 600_000);

afterAll(() => rmSync(temp, { recursive: true, force: true }), 120_000);

describe('CommonJS', () => {
  const twoCopies = '--no-experimental-require-module';

  it.each([
    ['commonjs', 'node10'],
    ['node16', 'node16'],
  ])('compiles for ES2021 as %s under %s, and runs', async (module, resolution) => {
    const dir = join(home, 'commonjs');
    writeFileSync(
      join(dir, 'tsconfig.main.json'),
      '{ "extends": "./tsconfig.json", "files": ["main.ts"] }',
    );
    await inProject(
      'commonjs',
      'tsc',
      '-p',
      'tsconfig.main.json',
      '--module',
      module,
      '--moduleResolution',
      resolution,
    );
    for (const flags of [[], [twoCopies]])
      expect(await run(dir, process.execPath, ...flags, 'out/main.js')).toBe('Hello World true');
  });

  it("takes a required copy's task, errors and adapter in an imported factory", async () => {
    expect(await run(home, process.execPath, twoCopies, 'commonjs/mixed.mjs')).toBe('ok');
  });

  it('reports a mistyped option in one line', async () => {
    const compiling = inProject(
      'commonjs',
      'tsc',
      '--noEmit',
      '--strict',
      '--module',
      'node16',
      '--types',
      'node',
      'mistyped.cts',
    );
    const { stdout } = await compiling.catch((error) => error.cause);
    expect(stdout).toMatch(/^mistyped.cts.*retryLimt is not an option.*\n$/);
  });
});

describe.each([
  ['ts-jest', { preset: 'ts-jest' }],
  ['babel-jest', {}],
])('Jest with %s', (_, config) => {
  it.each([false, true])(
    'passes with enableGlobally: %s for its fake timers',
    async (enableGlobally) => {
      const settings = JSON.stringify({
        ...config,
        rootDir: '.',
        testTimeout: 20_000,
        fakeTimers: { enableGlobally },
      });
      const report = JSON.parse(await inProject('jest', 'jest', '--json', '--config', settings));
      expect([report.numPassedTests, report.numTotalTests]).toEqual([4, 4]);
    },
  );
});

/** Gives the path of the bundle, which is in a folder with no `node_modules`. */
async function bundle(name, format, banner = '') {
  const outfile = join(temp, 'bare', `${name}.${format === 'esm' ? 'mjs' : 'cjs'}`);
  const entryPoints = [join(home, `bundle/${name}.mjs`)];
  await build({
    entryPoints,
    outfile,
    format,
    bundle: true,
    platform: 'node',
    banner: { js: banner },
  });
  return outfile;
}

it.each(['cjs', 'esm'])(
  'an esbuild bundle (%s) runs on Redis and the SQS emulator',
  async (format) => {
    const [, banner] = /--banner:js="(.*)"/.exec(readFileSync('docs/setups.md', 'utf8'));
    const outfile = await bundle('worker', format, format === 'esm' ? banner : '');
    const [redis, sqs] = [await startRedis(), await SqsEmulator.start()];
    onTestFinished(() => sqs.stop());
    for (const urls of [[redis.url], [sqs.url, redis.url]])
      expect(await run(join(temp, 'bare'), process.execPath, outfile, ...urls)).toBe('1000');
  },
);

it('an ES module bundle without the banner says what it lacks', async () => {
  const [outfile, { url }] = [await bundle('worker', 'esm'), await startRedis()];
  await expect(run(join(temp, 'bare'), process.execPath, outfile, url)).rejects.toThrow(
    /TaskqError: .*define "require" in a banner/,
  );
});

// A newer Node decodes a small frame on the spot, and a large one on another thread.
it.each([
  ['cjs', 250_000],
  ['esm', 10_000],
])(
  'an esbuild bundle (%s) reads %i bytes of compressed args with no node_modules',
  async (format, size) => {
    const outfile = await bundle('lambda', format);
    const { args, zstd } = await compressIfSmaller(packValue('text '.repeat(size / 5), 'args'));
    expect(zstd).toBeDefined();
    const body = toText(
      encodeEnvelope({ id: 'a', task: 'count', args, addedAt: 0, meta: { zstd } }),
      Infinity,
    );
    const linesOn = async (node) =>
      (await run(join(temp, 'bare'), node, outfile, body)).split('\n');
    const ran = [String(size), '{"batchItemFailures":[]}'];
    expect(await linesOn(process.execPath)).toEqual([
      ...ran,
      expect.stringContaining('this process has no zstd'),
    ]);
    expect(await linesOn(bin('node', runtimes))).toEqual([...ran, 'added']);
  },
);

it.each([
  ['bun', []],
  ['deno', ['run', '--allow-all', '--node-modules-dir=manual']],
])("%s runs the README's example on memory and Redis", async (runtime, flags) => {
  const [, example] = /^```ts\n(.*?)^```$/ms.exec(readFileSync('README.md', 'utf8'));
  writeFileSync(join(home, 'readme.mts'), example);
  for (const url of ['memory:', (await startRedis()).url]) {
    const variables = [`TASKQ_URL=${url}`, 'DENO_NO_UPDATE_CHECK=1', 'DO_NOT_TRACK=1'];
    const printed = await run(
      home,
      'env',
      ...variables,
      bin(runtime, runtimes),
      ...flags,
      'readme.mts',
    );
    expect(printed).toContain(/\/\/ → (.*)/.exec(example)[1]);
  }
});

// Node 24 keeps the stores in another way than Node 20, on which the other tests run.
it('begins each run in an empty async context on Node 24', async () => {
  expect(await run(home, bin('node', runtimes), 'contexts.mjs')).toBe('none>a none>b request');
});

describe('threads', () => {
  it('run TypeScript handlers under tsx, and contain what goes wrong in them', async () => {
    expect(await inProject('threads', 'tsx', 'main.ts')).toBe('heard CANCELLED');
  });

  it('run under `taskq worker`, with paths, JSX and an env file', async () => {
    const { url } = await startRedis();
    const cwd = join(home, 'threads');
    writeFileSync(join(cwd, '.env'), `TASKQ_URL=${url}\n`);
    const worker = new Program([bin('taskq'), 'worker', 'worker.ts', '--env-file', '.env'], {
      cwd,
      env,
    });
    expect(
      await (await connect(url)).registerQueue({ name: 'main' }).request('p', ['render']),
    ).toBe('p');
    expect(await worker.kill('SIGTERM')).toBe(0);
  });
});

it('the NestJS example passes its tests, starts, and stops on a signal', async () => {
  const report = JSON.parse(
    await inProject('nestjs', 'jest', '--json', '--config', '{"preset":"ts-jest","rootDir":"."}'),
  );
  expect([report.numPassedTests, report.numTotalTests]).toEqual([2, 2]);
  await inProject('nestjs', 'tsc');
  const { url } = await startRedis();
  const app = new Program([join(home, 'nestjs/out/main.js')], { env: { ...env, TASKQ_URL: url } });
  await app.until((lines) => lines.some((line) => line.includes('Signed up')));
  await app.kill('SIGTERM');
  const queue = await (await connect(url)).inspect('mail');
  expect([app.stderr, await queue.counts()]).toMatchObject([
    '',
    { running: 0, delayed: 0, dead: 0 },
  ]);
}, 120_000);
