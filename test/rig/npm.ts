import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { DUMMY_AWS } from './program.ts';

const isFromNpmTest = (name: string): boolean =>
  /^npm_(package|lifecycle|config_local)|^NODE_PATH$/.test(name);

/** Without what `npm test` adds to the environment, such as this checkout's binaries. */
export const env: NodeJS.ProcessEnv = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isFromNpmTest(name))),
  ...DUMMY_AWS,
  PATH: process.env.PATH?.split(':')
    .filter((dir) => !dir.startsWith(resolve('.')))
    .join(':'),
};

/** Gives what the command prints. If it fails, the error has that too. */
export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { cwd, env })).stdout.trim();
  } catch (error) {
    const { message, stdout } = error as Error & { stdout: string };
    throw new Error(`${message}\n${stdout}`, { cause: error });
  }
}

/** Makes a project that has these packages, and gives its folder. */
export async function installInto(dir: string, specs: readonly string[]): Promise<string> {
  mkdirSync(dir, { recursive: true });
  writeFileSync(join(dir, 'package.json'), '{ "private": true }');
  await run(dir, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specs);
  return dir;
}
