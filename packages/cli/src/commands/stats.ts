import { setTimeout as sleep } from 'node:timers/promises';
import type { Counts, Factory, Reason } from '@taskq/connect';
import { chunks, messageOf, naturalOrder, printable } from '@taskq/core/internal';
import type { Command } from 'commander';
import { age, table } from '../output.ts';
import { examples, stopSignal, withSession, type Session } from '../session.ts';

const WATCH_EVERY = 2000;
const QUEUES_AT_ONCE = 100;

interface Stats extends Counts {
  name: string;
  paused: boolean;
  reasons: Reason[];
}

export function statsCommand(program: Command): void {
  program
    .command('stats [queues...]')
    .description('count the messages of some queues, or of all, and say what holds them up')
    .option('--watch', 'count again every two seconds')
    .addHelpText('after', examples('stats', 'stats emails --watch'))
    .action((names: string[], { watch }: { watch?: boolean }, command: Command) =>
      withSession(command, async (session) => {
        await printStats(session, names, watch);
        if (!watch) return;
        const stop = new AbortController();
        void stopSignal().then(() => stop.abort());
        while (await sleep(WATCH_EVERY, true, { signal: stop.signal }).catch(() => false)) {
          await printStats(session, names, true).catch((error: unknown) =>
            console.error(`taskq: ${printable(messageOf(error))}`),
          );
        }
      }),
    );
}

async function statsOf(factory: Factory, name: string): Promise<Stats> {
  const queue = await factory.inspect(name);
  const [counts, paused, explanation] = await Promise.all([
    queue.counts(),
    queue.isPaused(),
    factory.info.coordinated ? queue.explain() : undefined,
  ]);
  return { name, ...counts, paused, reasons: explanation?.reasons ?? [] };
}

async function printStats(
  { factory, options, print }: Session,
  given: string[],
  redraw = false,
): Promise<void> {
  const names = given.length > 0 ? given : (await factory.listQueues()).sort(naturalOrder);
  const stats: Stats[] = [];
  for (const some of chunks(names, QUEUES_AT_ONCE))
    stats.push(...(await Promise.all(some.map((name) => statsOf(factory, name)))));
  const rows = stats.map((q) => [
    q.name,
    q.ready,
    q.running,
    q.delayed,
    q.dead,
    age(q.oldestReadyAt),
    q.reasons[0]?.code.toLowerCase().replaceAll('_', ' ') ?? 'active',
  ]);
  const reasons = stats.flatMap(({ name, reasons }) =>
    reasons.map(({ message }) => printable(`${name}: ${message}`)),
  );
  const counts =
    rows.length > 0
      ? table(['QUEUE', 'READY', 'RUNNING', 'DELAYED', 'DEAD', 'OLDEST', 'STATUS'], rows)
      : 'No queues';
  if (redraw && !options.json) console.clear();
  print(stats, reasons.length > 0 ? `${counts}\n\n${reasons.join('\n')}` : counts);
}
