import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';

const TYPESCRIPT = /\.([cm]?ts|[jt]sx)$/;

/** The default export of a JavaScript or TypeScript file. */
export async function loadDefaultExport(path: string): Promise<unknown> {
  const file = sourceOf(path);
  const exported = TYPESCRIPT.test(file)
    ? await loadTypeScript(file)
    : ((await import(pathToFileURL(file).href)) as { default?: unknown }).default;
  // CommonJS that was compiled from an ES module has it one level down.
  return (exported as { default?: unknown } | undefined)?.default ?? exported;
}

/** TypeScript code names a file as it will be called once it is compiled. */
function sourceOf(path: string): string {
  const sources = [path, path.replace(/\.([cm]?)js$/, '.$1ts'), path.replace(/\.js$/, '.tsx')];
  const found = sources.find((file) => existsSync(file));
  if (found === undefined) throw new Error(`There is no file ${path}`);
  return found;
}

/** It follows the `paths` and the JSX settings of the nearest tsconfig.json. */
async function loadTypeScript(file: string): Promise<unknown> {
  const [{ createJiti }, { getTsconfig }] = await Promise.all([
    import('jiti'),
    import('get-tsconfig'),
  ]);
  const tsconfig = getTsconfig(dirname(file));
  const { jsx, jsxImportSource, jsxFactory, jsxFragmentFactory } =
    tsconfig?.config.compilerOptions ?? {};
  const jiti = createJiti(pathToFileURL(file).href, {
    tsconfigPaths: tsconfig?.path ?? false,
    jsx:
      jsx === 'react'
        ? { runtime: 'classic', pragma: jsxFactory, pragmaFrag: jsxFragmentFactory }
        : { runtime: 'automatic', importSource: jsxImportSource },
  });
  return jiti.import(file, { default: true });
}
