import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { saveFilesOf } from './rig/doc-blocks.ts';
import { Program } from './rig/program.ts';

// The `ts` blocks of a page are one program, which is compiled and run. A comment `// → text` says
// what it prints. A block marked `ts compile-only` needs a service, and stands alone. Blocks marked
// `ts file=<name>` are a small project, which is compiled here and run in walkthrough.test.ts.
const dir = 'test/.cache/docs';
const docs = readdirSync('docs').filter((file) => file.endsWith('.md'));
const pages = ['README.md', 'CONTRIBUTING.md', ...docs.map((file) => `docs/${file}`)].map(
  (path) => {
    const text = readFileSync(path, 'utf8');
    const blocks = [...text.matchAll(/^```ts( compile-only)?\n(.*?)^```$/gms)];
    return {
      path,
      text,
      file: join(dir, `${basename(path, '.md')}.ts`),
      program: blocks.flatMap(([, alone, code]) => (alone ? [] : code)).join('\n'),
      alone: blocks.flatMap(([, alone, code]) => (alone ? code : [])),
    };
  },
);

beforeAll(() => {
  rmSync(dir, { recursive: true, force: true });
  mkdirSync(dir, { recursive: true });
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2022',
    lib: ['esnext'],
    types: ['node'],
    skipLibCheck: true,
    experimentalDecorators: true,
  };
  writeFileSync(join(dir, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  for (const { path, file, program, alone } of pages) {
    saveFilesOf(path, file.replace(/\.ts$/, ''));
    writeFileSync(file, program);
    alone.forEach((code, index) => writeFileSync(file.replace(/\.ts$/, `-${index}.ts`), code));
  }
});

it('all code in the docs compiles against the built package', async () => {
  const tsc = new Program(['node_modules/typescript/bin/tsc', '--project', dir]);
  expect([await tsc.exited, tsc.stdout]).toEqual([0, '']);
});

describe.concurrent('the code runs and prints what it says', () => {
  it.each(pages.filter(({ program }) => program))('$path', async ({ file, program }) => {
    const run = new Program([file.replace(/\.ts$/, '.js')], { env: { TASKQ_URL: 'memory:' } });
    expect(await run.exited, run.stderr).toBe(0);
    for (const [, printed] of program.matchAll(/\/\/ → (.*)/g))
      expect(run.stdout).toContain(printed);
  });
});

it.each(pages)('the links of $path lead somewhere', ({ path, text }) => {
  const broken = [...text.matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(
    ([, link, anchor]) => {
      const target = link ? join(dirname(path), link) : path;
      if (!existsSync(target) || !anchor) return !existsSync(target);
      const headings = readFileSync(target, 'utf8').match(/^#+ .*/gm);
      return !headings.some(
        (line) =>
          line
            .toLowerCase()
            .replace(/^#+ |[^\w -]/g, '')
            .replaceAll(' ', '-') === anchor,
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('each test that the guarantees name exists', () => {
  const text = readFileSync('docs/guarantees.md', 'utf8');
  const named = [...text.matchAll(/\[([^\]]+)\]\(\.\.\/([^)]+\.ts)\)/g)];
  expect(named.length).toBeGreaterThan(20);
  const missing = named.filter(([, title, file]) => !readFileSync(file, 'utf8').includes(title));
  expect(missing.map(([link]) => link)).toEqual([]);
});
