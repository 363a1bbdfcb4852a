import { Program } from './program.ts';

interface Outcome {
  readonly code: unknown;
  readonly out: string;
  readonly err: string;
  /** The first line of `out`, parsed. */
  readonly json: unknown;
}

export function start(url: string, ...args: string[]): Program {
  return new Program(['dist/cli.js', ...args], { env: { TASKQ_URL: url } });
}

/** A command is a line to split at its spaces, or an array. */
export function runnerFor(
  url: string,
): (line: string | string[], input?: string) => Promise<Outcome> {
  return async (line, input = '') => {
    const cli = start(url, ...(Array.isArray(line) ? line : line.split(' ')));
    cli.child.stdin.end(input);
    return { code: await cli.exited, out: cli.stdout, err: cli.stderr, json: cli.events[0] };
  };
}
