// Finds the servers that the tests start. It runs before any dependency exists, so it is plain JavaScript.
import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Where `setup.mjs` unpacks Debian's packages if it may not install them. */
export const UNPACKED = fileURLToPath(new URL('../test/.cache/programs', import.meta.url));

/** The subfolders whose names match, with the highest version first. */
function foldersIn(parent, pattern) {
  return (existsSync(parent) ? readdirSync(parent) : [])
    .filter((name) => pattern.test(name))
    .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
    .map((name) => join(parent, name));
}

/** The path of a program, or its bare name if it is nowhere. */
export function findProgram(name) {
  // Debian and Homebrew keep the programs of Postgres off the PATH, in a folder for each version.
  const versions = [
    ...foldersIn('/usr/lib/postgresql', /^\d+$/),
    ...foldersIn('/opt/homebrew/opt', /^postgresql(@|$)/),
    ...foldersIn('/usr/local/opt', /^postgresql(@|$)/),
    ...foldersIn(join(UNPACKED, 'usr/lib/postgresql'), /^\d+$/),
  ];
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter),
    ...['/usr/sbin', join(UNPACKED, 'usr/bin'), join(UNPACKED, 'usr/sbin')],
    ...versions.map((folder) => join(folder, 'bin')),
  ];
  return folders.map((folder) => join(folder, name)).find(existsSync) ?? name;
}

/** The programs of one Postgres must all have the same version, so they are taken from one folder. */
export function findPostgresProgram(name) {
  const initdb = findProgram('initdb');
  const folder =
    process.env.TASKQ_POSTGRES_BIN ?? (existsSync(initdb) && dirname(realpathSync(initdb)));
  return folder ? join(folder, name) : name;
}

/** The environment in which an unpacked program finds its libraries. */
export function programEnv() {
  const folders = ['usr/lib', 'lib'].flatMap((lib) => foldersIn(join(UNPACKED, lib), /-linux-/));
  if (folders.length === 0) return process.env;
  const path = [process.env.LD_LIBRARY_PATH, ...folders].filter(Boolean).join(delimiter);
  return { ...process.env, LD_LIBRARY_PATH: path };
}
