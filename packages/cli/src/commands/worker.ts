import cluster from 'node:cluster';
import { Option, type Command } from 'commander';
import { examples, milliseconds, stopSignal, UsageError, wholeNumber } from '../session.ts';
import { serveProbes } from '../worker/probes.ts';
import { runWorker } from '../worker/run.ts';
import { supervise } from '../worker/supervise.ts';

interface Options {
  processes: number;
  timeout: number;
  port?: number;
  host: string;
  metrics?: boolean;
}

export function workerCommand(program: Command): void {
  program
    .command('worker <module>')
    .description('run the factory that a JavaScript or TypeScript module exports by default')
    .option(
      '--processes <count>',
      'how many processes to run; with 2 or more, one that crashes is replaced',
      wholeNumber(1, 1024),
      1,
    )
    .addOption(
      new Option('--timeout <duration>', 'how long a stop waits for running handlers')
        .argParser(milliseconds)
        .default(30_000, '"30s"'),
    )
    .option('--port <port>', 'serve /health on this port', wholeNumber(0, 65_535))
    .option('--host <address>', 'the address for --port', '127.0.0.1')
    .option('--metrics', 'also serve /metrics; needs prom-client')
    .addHelpText(
      'after',
      examples('worker src/jobs.ts', 'worker dist/jobs.js --processes 4 --port 9090 --metrics'),
    )
    .action(async (module: string, options: Options, command: Command) => {
      const { processes, timeout, port, host, metrics = false } = options;
      if (metrics && port === undefined) throw new UsageError('--metrics needs --port');
      // The module opens the factory, and finds these where it would without the flags.
      const { url, coordinator, redis, prefix } =
        command.optsWithGlobals<Record<string, string | undefined>>();
      for (const [name, value] of Object.entries({
        TASKQ_URL: url,
        TASKQ_COORDINATOR_URL: coordinator,
        TASKQ_REDIS_URL: redis,
        TASKQ_PREFIX: prefix,
      })) {
        if (value !== undefined) process.env[name] = value;
      }

      const isUrlGiven = program.getOptionValueSource('url') === 'cli';
      const stopped = stopSignal();
      const supervising = processes > 1 && cluster.isPrimary;
      const running = await (supervising
        ? supervise(processes, metrics)
        : runWorker(module, metrics, isUrlGiven ? url : undefined));
      if (cluster.isPrimary && port !== undefined)
        console.error(`Serving ${await serveProbes(running, port, host)}`);
      await stopped;
      // A child also hears the Ctrl+C that its parent passes on, so only the parent may be hurried.
      if (cluster.isPrimary) void stopSignal().then(() => process.exit(1));
      await running.stop(timeout);
      // The module may hold connections of its own.
      process.exit(0);
    });
}
