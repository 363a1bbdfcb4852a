import type { LimitChanges, LimitOverrides, RateLimit } from '@taskq/connect';
import { printable, quote } from '@taskq/core/internal';
import { InvalidArgumentError, type Command } from 'commander';
import {
  examples,
  milliseconds,
  UsageError,
  wholeNumber,
  withQueue,
  withSession,
} from '../session.ts';

interface LimitFlags {
  rate?: RateLimit | Keyword;
  workers?: number | Keyword;
  even?: boolean;
  reset?: boolean;
}

const KEYWORDS = { none: false, default: null } as const;
type Keyword = keyof typeof KEYWORDS;

function orKeyword<T>(parse: (text: string) => T): (text: string) => T | Keyword {
  return (text) => (Object.hasOwn(KEYWORDS, text) ? (text as Keyword) : parse(text));
}

function rate(text: string): RateLimit {
  const [, limit, per] = /^(\d+)\/(.+)$/.exec(text) ?? [];
  if (!limit || !per)
    throw new InvalidArgumentError('It must be like 100/1s or 5/m, or "none" or "default".');
  return { limit: wholeNumber(1)(limit), per: milliseconds(/^[\d.]/.test(per) ? per : `1${per}`) };
}

export function steerCommands(program: Command): void {
  program
    .command('limits <queue>')
    .description("show or override the queue's limits, for all processes")
    .option(
      '--rate <starts/window>',
      'the rate limit, "none", or "default" for that of the code',
      orKeyword(rate),
    )
    .option('--even', 'space the starts of --rate out')
    .option(
      '--workers <count>',
      'the worker limit, "none", or "default"',
      orKeyword(wholeNumber(1)),
    )
    .option('--reset', 'end both overrides')
    .addHelpText(
      'after',
      examples('limits emails --rate 100/1m --workers 5', 'limits emails --reset'),
    )
    .action((_name: string, flags: LimitFlags, command: Command) => {
      const changes = changesOf(flags);
      return withQueue(command, async (queue, { print }) => {
        if (changes !== undefined) await queue.setLimits(changes);
        const overrides = await queue.getLimits();
        print(overrides, describeLimits(overrides));
      });
    });

  program
    .command('run-schedule <queue> <id>')
    .description('add a message of a schedule now')
    .addHelpText('after', examples('run-schedule reports nightly'))
    .action((queue: string, id: string, _: unknown, command: Command) =>
      withSession(command, async ({ factory, print }) => {
        const added = await factory.runSchedule(queue, id);
        const text = added.duplicate
          ? `Added nothing, since the schedule allows no overlap and ${quote(added.id)} is unfinished`
          : `Added ${added.id}`;
        print(added, printable(text));
      }),
    );
}

/** Undefined if the flags ask for no change. */
function changesOf({ rate, workers, even, reset }: LimitFlags): LimitChanges | null | undefined {
  const isGiven = (rate ?? workers) !== undefined;
  if (reset && isGiven) throw new UsageError('Give either --reset or limits');
  if (even && typeof rate !== 'object') throw new UsageError('--even needs a --rate');
  if (!isGiven) return reset ? null : undefined;
  return {
    rateLimit: typeof rate === 'string' ? KEYWORDS[rate] : rate && { ...rate, even },
    workerLimit: typeof workers === 'string' ? KEYWORDS[workers] : workers,
  };
}

function describeLimits({ rateLimit, workerLimit }: LimitOverrides): string {
  const rate =
    rateLimit && `${rateLimit.limit} per ${rateLimit.per / 1000}s${rateLimit.even ? ', even' : ''}`;
  const shown = (limit: string | number | false | undefined): string =>
    limit === undefined ? 'as in the code' : String(limit || 'none');
  return `Rate limit: ${shown(rate)}\nWorker limit: ${shown(workerLimit)}`;
}
