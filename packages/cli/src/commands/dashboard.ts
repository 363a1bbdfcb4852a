import { Option, type Command } from 'commander';
import { examples, stopSignal, wholeNumber, withSession } from '../session.ts';

interface Options {
  port: number;
  host: string;
  password?: string;
  readOnly?: boolean;
  allowHost?: string[];
}

export function dashboardCommand(program: Command): void {
  program
    .command('dashboard')
    .description('serve the web dashboard')
    .option('--port <port>', 'the port', wholeNumber(0, 65_535), 8080)
    .option(
      '--host <address>',
      'the address to listen on; any other than loopback needs a password',
      '127.0.0.1',
    )
    .addOption(
      new Option('--password <password>', 'asked for with any user name').env(
        'TASKQ_DASHBOARD_PASSWORD',
      ),
    )
    .option('--read-only', 'refuse every change')
    .option('--allow-host <names...>', 'the host names under which people open it')
    .addHelpText('after', examples('dashboard', 'dashboard --read-only --port 3000'))
    .action(({ port, host, password, readOnly, allowHost }: Options, command: Command) =>
      withSession(command, async ({ factory, print }) => {
        const { createDashboard } = await import('@taskq/dashboard');
        await factory.listQueues();
        const server = await createDashboard(factory, {
          password,
          readOnly,
          allowedHosts: allowHost,
        }).listen({ port, host });
        const stopped = stopSignal();
        print({ url: server.url }, `The dashboard is at ${server.url}`);
        await stopped;
        await server.close();
      }),
    );
}
