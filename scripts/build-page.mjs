// Bundles the dashboard's page into a module, so that the package serves it without reading a file.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const { outputFiles } = buildSync({
  entryPoints: ['packages/dashboard/web/main.tsx'],
  absWorkingDir: process.cwd(),
  outdir: 'page',
  write: false,
  bundle: true,
  minify: true,
  target: 'es2022',
});
const output = (extension) => outputFiles.find(({ path }) => path.endsWith(extension)).text;
const licences = ['preact', 'uplot'].map(
  (name) => `/* ${name}\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}*/\n`,
);

writeFileSync(
  'packages/dashboard/src/page.generated.ts',
  `export const SCRIPT: string = ${JSON.stringify(licences.join('').replaceAll('\r', '') + output('.js'))};
export const STYLE: string = ${JSON.stringify(output('.css'))};
`,
);
