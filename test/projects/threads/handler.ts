import { view } from '@app/view';
import { PermanentError, RetryAfterError, type RunContext } from 'taskq';

const actions: Record<string, (value: unknown, ctx: RunContext) => unknown> = {
  echo: (value) => value,
  render: () => view('a').type,
  spin() {
    for (;;);
  },
  hoard() {
    for (const kept = []; ;) kept.push(new Array(100_000).fill(0.5));
  },
  exit: () => process.exit(3),
  permanent: () => Promise.reject(new PermanentError('Never', { cause: new RangeError('Why') })),
  later: () => Promise.reject(new RetryAfterError('7s', { countAttempt: false })),
  forward: (_, ctx) => ctx.forward('next'),
  async heed(_, { progress, log, signal }) {
    await log('é\n');
    await progress('waiting');
    await new Promise((resolve) => signal.addEventListener('abort', resolve));
    console.log(`heard ${signal.reason.code}`);
  },
};

export default ([action, value]: [string, unknown?], ctx: RunContext): unknown =>
  actions[action]?.(value, ctx);
