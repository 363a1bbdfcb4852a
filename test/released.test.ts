import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Program } from './rig/program.ts';

it('the programs of earlier releases compile against the built package, and run', async () => {
  const tsc = new Program(['node_modules/typescript/bin/tsc', '--project', 'test/released']);
  expect([await tsc.exited, tsc.stdout]).toEqual([0, '']);
  const programs = readdirSync('test/.cache/released');
  expect(programs).toContain('format-1.js');
  for (const file of programs) {
    const run = new Program([`test/.cache/released/${file}`]);
    expect([await run.exited, run.stderr]).toEqual([0, '']);
  }
});
