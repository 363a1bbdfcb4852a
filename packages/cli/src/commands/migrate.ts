import { missingPackage, quote } from '@taskq/core/internal';
import type { Command } from 'commander';
import { toJson } from '../output.ts';
import { examples, UsageError } from '../session.ts';

interface Options {
  url?: string;
  coordinator?: string;
  json?: boolean;
  schema?: string;
  print?: boolean;
}

export function migrateCommand(program: Command): void {
  program
    .command('migrate')
    .description("create taskq's tables in Postgres, or bring them up to date")
    .option('--schema <name>', 'the schema (default: that of the URL, or "taskq")')
    .option('--print', 'print the SQL, and connect to nothing')
    .addHelpText(
      'after',
      examples('migrate --url postgres://admin@localhost/app', 'migrate --print > taskq.sql'),
    )
    .action(async (_: unknown, command: Command) => {
      const { url, coordinator, json, schema, print } = command.optsWithGlobals<Options>();
      const urls = [url, coordinator].filter((each) => each !== undefined).filter(isPostgres);
      const { migrate, migrationSql } = await import('@taskq/postgres').catch((cause: unknown) => {
        throw missingPackage('taskq migrate', '@taskq/postgres', cause);
      });
      if (print)
        return void process.stdout.write(migrationSql({ schema: schema ?? schemaIn(urls[0]) }));
      if (urls.length === 0)
        throw new UsageError('Give a --url or --coordinator that starts with postgres://');
      for (const each of urls) {
        const result = await migrate(each, { schema });
        const change = result.from === result.to ? 'already has' : 'now has';
        console.log(
          json
            ? toJson(result)
            : `The schema ${quote(result.schema)} ${change} version ${result.to}`,
        );
      }
    });
}

function isPostgres(url: string): boolean {
  return /^\s*postgres/i.test(url);
}

function schemaIn(url = ''): string | undefined {
  return new URLSearchParams(url.split('?')[1]).get('schema') ?? undefined;
}
