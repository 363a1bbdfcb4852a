#!/usr/bin/env node
import { messageOf, printable } from '@taskq/core/internal';
import { Command, CommanderError, Option } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { addCommand } from './commands/add.ts';
import { changeCommands } from './commands/change.ts';
import { dashboardCommand } from './commands/dashboard.ts';
import { deadCommands } from './commands/dead.ts';
import { doctorCommand } from './commands/doctor.ts';
import { groupCommands } from './commands/groups.ts';
import { insightCommands } from './commands/insight.ts';
import { lookCommands } from './commands/look.ts';
import { migrateCommand } from './commands/migrate.ts';
import { statsCommand } from './commands/stats.ts';
import { steerCommands } from './commands/steer.ts';
import { workerCommand } from './commands/worker.ts';
import { workflowCommands } from './commands/workflows.ts';
import { applyEnvFile } from './env-file.ts';
import { inFlagTerms } from './flag-terms.ts';
import { lines } from './output.ts';
import { UsageError } from './session.ts';

const program = new Command('taskq')
  .description('See what a queue is doing, and fix it.')
  .addOption(
    new Option('--url <url>', 'the backend, such as redis://localhost:6379').env('TASKQ_URL'),
  )
  .addOption(
    new Option('--coordinator <url>', 'a Redis or a Postgres, for SQS and IronMQ').env(
      'TASKQ_COORDINATOR_URL',
    ),
  )
  .addOption(
    new Option('--redis <url>', 'the same as --coordinator, for a Redis').env('TASKQ_REDIS_URL'),
  )
  .addOption(
    new Option('--prefix <prefix>', 'the prefix that the application uses').env('TASKQ_PREFIX'),
  )
  .option('--env-file <path>', 'read environment variables from this file, such as .env')
  .option('--json', 'print JSON, for scripts')
  .version(manifest.version)
  .hook('preAction', applyEnvFile)
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({ outputError: (text, write) => write(lines(text)) })
  .exitOverride()
  .addHelpText(
    'after',
    `
Examples:
  export TASKQ_URL=redis://localhost:6379
  taskq stats --watch
  taskq dead list emails
  taskq dead retry emails --all

The exit code is 0 for success, 1 for a failure or something not found, and 2 for a wrong command line.`,
  );

for (const register of [
  workerCommand,
  statsCommand,
  insightCommands,
  lookCommands,
  addCommand,
  changeCommands,
  steerCommands,
  deadCommands,
  groupCommands,
  workflowCommands,
  dashboardCommand,
  doctorCommand,
  migrateCommand,
]) {
  register(program);
}

// As when the output is piped into `head`.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : 1),
);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    // The errors of a worker's module are about its own calls of the API.
    const text =
      program.args[0] === 'worker'
        ? lines(messageOf(error))
        : printable(inFlagTerms(messageOf(error)));
    // That module may have left connections open.
    process.stderr.write(`taskq: ${text}\n`, () =>
      process.exit(error instanceof UsageError ? 2 : 1),
    );
  }
}
