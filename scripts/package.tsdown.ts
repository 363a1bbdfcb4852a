// Builds the `@taskq/*` package in the working directory, from the entries that it exports.
import { readFileSync } from 'node:fs';
import { defineConfig } from 'tsdown';
import { COMMONJS, ESM } from './formats.mjs';

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as {
  exports: Record<string, string>;
  publishConfig: { main?: string };
};

const common = {
  cwd: process.cwd(),
  entry: Object.values(manifest.exports),
  deps: { neverBundle: [/^@taskq\//] },
  logLevel: 'warn',
};

// The command is a program, and has no `main`.
const formats = manifest.publishConfig.main ? [ESM, COMMONJS] : [ESM];

export default defineConfig(formats.map((format) => ({ ...format, ...common })));
