const flagOf = (option: string): string =>
  option === 'allowedHosts' ? '--allow-host' : `--${option.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

/** Rewrites an error of the API for someone who has typed flags, and has called no function. */
export function inFlagTerms(message: string): string {
  return message
    .replace(
      /Pass the URL of a Redis or a Postgres.*/,
      'Give a Redis or a Postgres as --coordinator, or a Redis as --redis',
    )
    .replace(/openFactory: give "redis" or "coordinator"/, 'Give --redis or --coordinator')
    .replace(/(?:postgresBackend|migrate): the URL/, '--url')
    .replace(/postgresCoordinator: the URL/, '--coordinator')
    .replace(/^migrat(?:e|ionSql): option "schema"/, 'The schema')
    .replace(/openFactory: the URL/, '--url')
    .replace(/^The Redis URL(?= must start with a scheme)/, '--redis')
    .replace(
      /(?:new Factory|Factory|openFactory|createDashboard|listen|add|list): option "(\w+)"/,
      (_, option: string) => flagOf(option),
    )
    .replace(/^list(Workers|Schedules) needs/, 'This command needs')
    .replace(/only with a password/, 'only with --password')
    .replace(/^(?:memory|postgres|sqs|ironmq)Backend:/, '--url:')
    .replace(/^(?:get|cancel|runNow|inspect|listen|dead\.\w+): (\w)/, (_, first: string) =>
      first.toUpperCase(),
    )
    .replace(/"(prefix|password|allowedHosts)"/g, (_, option: string) => flagOf(option));
}
