// Installs what the checkout needs. It runs before any dependency exists, so it is plain JavaScript.
// It also makes sure of the programs that are named as arguments, from the table `programs`.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { browsers } from './browsers.mjs';
import { findPostgresProgram, findProgram, programEnv, UNPACKED } from './programs.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const shell = process.platform === 'win32';
const run = ([command, ...args], env) =>
  spawnSync(command, args, { stdio: 'inherit', shell, env: { ...process.env, ...env } }).status ===
  0;
const works = (command, ...args) =>
  spawnSync(command, args, { stdio: 'ignore', shell, env: programEnv() }).status === 0;

function fail(message) {
  console.error(message);
  process.exit(1);
}

function installDependencies() {
  // pnpm keeps a copy of the lockfile that it installed from.
  const installed = 'node_modules/.pnpm/lock.yaml';
  if (existsSync(installed) && readFileSync(installed).equals(readFileSync('pnpm-lock.yaml'))) {
    return;
  }
  const { pnpm } = JSON.parse(readFileSync('package.json', 'utf8')).devDependencies;
  const install = ['npm', 'exec', '--yes', `pnpm@${pnpm}`, '--', 'install', '--frozen-lockfile'];
  if (!run([...install, '--reporter=append-only', '--loglevel=warn'], { CI: 'true' })) {
    fail('Installing the dependencies failed; the cause is above.');
  }
}

const managers = [
  {
    name: 'apt-get',
    root: true,
    refresh: 'apt-get update',
    install: 'apt-get install -y --no-install-recommends',
  },
  { name: 'dnf', root: true, install: 'dnf install -y' },
  { name: 'apk', root: true, install: 'apk add' },
  { name: 'brew', root: false, install: 'brew install' },
];

const programs = {
  redis: {
    commands: () => [process.env.TASKQ_REDIS_SERVER ?? findProgram('redis-server')],
    packages: { 'apt-get': 'redis-server', other: 'redis' },
  },
  postgres: {
    commands: () => [findPostgresProgram('postgres')],
    packages: {
      dnf: 'postgresql-server postgresql-contrib',
      apk: 'postgresql postgresql-contrib',
      other: 'postgresql',
    },
  },
  pgbouncer: { commands: () => [findProgram('pgbouncer')], packages: { other: 'pgbouncer' } },
  chromium: { commands: () => browsers, packages: { other: 'chromium' } },
  promtool: {
    commands: () => ['promtool'],
    packages: { dnf: 'golang-github-prometheus', other: 'prometheus' },
  },
};

/** Without root: downloads the packages and the libraries that they lack, and unpacks them here. */
function unpack(packages) {
  const apt = join(UNPACKED, 'apt');
  for (const folder of ['lists/partial', 'archives/partial'])
    mkdirSync(join(apt, folder), { recursive: true });
  const settings = [
    `Dir::State::lists=${apt}/lists`,
    `Dir::Cache=${apt}`,
    'Debug::NoLocking=true',
  ].flatMap((setting) => ['-o', setting]);
  const download = ['install', '-y', '--no-install-recommends', '--download-only', ...packages];
  for (const command of [['update'], download]) run(['apt-get', '-q', ...settings, ...command]);
  for (const file of readdirSync(join(apt, 'archives')).filter((name) => name.endsWith('.deb')))
    run(['dpkg-deb', '--extract', join(apt, 'archives', file), UNPACKED]);
  rmSync(apt, { recursive: true });
}

function installPrograms(names) {
  const missing = () =>
    names.filter(
      (name) => !programs[name].commands().some((command) => works(command, '--version')),
    );
  if (missing().length === 0) return;
  const manager = managers.find(({ name }) => works(name, '--version'));
  if (!manager)
    fail(`This needs ${missing().join(', ')} on the PATH. Install that, and try again.`);

  const packages = missing().map(
    (name) => programs[name].packages[manager.name] ?? programs[name].packages.other,
  );
  const install = `${manager.install} ${packages.join(' ')}`;
  const sudo = manager.root && process.getuid() !== 0;
  if (!sudo || works('sudo', '-n', 'true')) {
    for (const command of [manager.refresh, install].filter(Boolean)) {
      run([...(sudo ? ['sudo', '-n'] : []), ...command.split(' ')], {
        DEBIAN_FRONTEND: 'noninteractive',
      });
    }
  } else if (manager.name === 'apt-get') {
    unpack(packages);
  }
  if (missing().length > 0)
    fail(`This needs ${missing().join(', ')}. Run: ${sudo ? 'sudo ' : ''}${install}`);
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  fail(`taskq needs Node 20.19 or later, and this is ${process.version}.`);
}
installDependencies();
installPrograms(process.argv.slice(2));
