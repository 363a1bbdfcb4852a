const flagOf = (option: string): string =>
  option === 'allowedHosts' ? '--allow-host' : `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** Rewrites an error of the API for someone who has typed flags, and has called no function. */
export function inFlagTerms(message: string): string {
  return message
    .replace(
      /Pass "redis" or "coordinator" to openFactory.*/,
      'Give --redis, or set TASKQ_REDIS_URL. For a Postgres, give --coordinator',
    )
    .replace(/openFactory: give "redis" or "coordinator"/, 'Give --redis or --coordinator')
    .replace(/(?:postgresBackend|migrate): the URL/, '--url')
    .replace(/postgresCoordinator: the URL/, '--coordinator')
    .replace(/^migrat(?:e|ionSql): option "schema"/, 'The schema')
    .replace(/openFactory: the URL/, '--url')
    .replace(/^The Redis URL(?= must start with a scheme)/, '--redis')
    .replace(
      /(?:new Factory|Factory|openFactory|createDashboard|listen|add|list|metrics): option "(\w+)"/,
      (_, option: string) => flagOf(option),
    )
    .replace(/^list(Workers|Schedules) needs/, 'This command needs')
    .replace(/only with a password/, 'only with --password')
    .replace(/^(?:memory|postgres|sqs|ironmq)Backend:/, '--url:')
    .replace(/^(?:get|events|cancel|runNow|inspect|listen|dead\.\w+): (\w)/, (_, first: string) =>
      first.toUpperCase(),
    )
    .replace(/"(prefix|password|allowedHosts)"/g, (_, option: string) => flagOf(option));
}
