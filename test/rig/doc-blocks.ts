import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Saves each code block of a page that is marked `ts file=<name>`, as a reader would. */
export function saveFilesOf(page: string, dir: string): void {
  const blocks = readFileSync(page, 'utf8').matchAll(/^```ts file=(\S+)\n(.*?)^```$/gms);
  for (const [, name = '', code = ''] of blocks) {
    mkdirSync(dir, { recursive: true });
    writeFileSync(join(dir, name), code);
  }
}
