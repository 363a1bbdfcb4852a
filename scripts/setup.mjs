// Installs what the checkout needs. It runs before any dependency exists, so it is plain JavaScript.
// With --redis it also makes sure of redis-server.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const shell = process.platform === 'win32';
const run = ([command, ...args], env) =>
  spawnSync(command, args, { stdio: 'inherit', shell, env: { ...process.env, ...env } }).status ===
  0;
const works = (command, ...args) =>
  spawnSync(command, args, { stdio: 'ignore', shell }).status === 0;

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

const redisInstallers = [
  { root: true, refresh: ['apt-get', 'update'], install: 'apt-get install -y redis-server' },
  { root: true, install: 'dnf install -y redis' },
  { root: true, install: 'apk add redis' },
  { root: false, install: 'brew install redis' },
];

function installRedis() {
  if (works('redis-server', '--version')) return;
  const installer = redisInstallers.find(({ install }) =>
    works(install.split(' ')[0], '--version'),
  );
  if (!installer) fail('The tests need redis-server 6.2 or later on the PATH. Install Redis.');

  const sudo = installer.root && process.getuid() !== 0;
  if (!sudo || works('sudo', '-n', 'true')) {
    const prefix = sudo ? ['sudo', '-n'] : [];
    const env = { DEBIAN_FRONTEND: 'noninteractive' };
    if (installer.refresh) run([...prefix, ...installer.refresh], env);
    run([...prefix, ...installer.install.split(' ')], env);
  }
  if (!works('redis-server', '--version')) {
    fail(
      `The tests need redis-server. Install it with: ${sudo ? 'sudo ' : ''}${installer.install}`,
    );
  }
}

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  fail(`taskq needs Node 20.19 or later, and this is ${process.version}.`);
}
installDependencies();
if (process.argv.includes('--redis')) installRedis();
