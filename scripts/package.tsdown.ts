// Builds the `@taskq/*` package in the working directory, from the entries that it exports.
import { readFileSync } from 'node:fs';
import { defineConfig } from 'tsdown';

const manifest = JSON.parse(readFileSync('package.json', 'utf8')) as {
  exports: Record<string, string>;
};

export default defineConfig({
  cwd: process.cwd(),
  entry: Object.values(manifest.exports),
  deps: { neverBundle: [/^@taskq\//] },
  fixedExtension: false,
  dts: true,
  logLevel: 'warn',
});
